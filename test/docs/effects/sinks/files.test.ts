import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { jsonLines } from '../../../support/program.ts';
import { describePage } from '../../harness/describe-page.ts';
import { bodies, clockAt, minutesAgo, templates } from '../../harness/drivers.ts';

describePage('docs/sinks/files.md', ({ check, checkInline }) => {
  check(
    'Log files: ts',
    'each day is rolled and compressed, and files older than two weeks are deleted',
    async (app, sample) => {
      const tooOld = new Date(minutesAgo(15 * 24 * 60));
      const onDay = (day: number) =>
        `${clockAt(minutesAgo(-day * 24 * 60))} spanlog.getLogger('shop').info('Day ${day}'); await spanlog.flush();`;
      await app.run(sample, { after: [0, 1, 2].map(onDay).join('') });
      const unzipped = (name: string) => jsonLines(gunzipSync(readFileSync(app.path(name))).toString());
      expect(readdirSync(app.path('logs')).sort()).toEqual(['app.1.log.gz', 'app.2.log.gz', 'app.log']);
      expect(
        [unzipped('logs/app.1.log.gz'), unzipped('logs/app.2.log.gz'), app.events('logs/app.log')].map(templates),
      ).toEqual([['Day 0'], ['Day 1'], ['Day 2']]);
      expect(bodies(app.collector.logs)).toEqual(['Day 0', 'Day 1', 'Day 2']);

      utimesSync(app.path('logs/app.1.log.gz'), tooOld, tooOld);
      await app.run(sample, { after: 'await spanlog.flush()' });
      expect(readdirSync(app.path('logs')).sort()).toEqual(['app.2.log.gz', 'app.log']);
    },
  );

  checkInline('File names', 'each row gives the names that it lists', async (app, { rows }) => {
    // One line fills a file. One is written on 20 December, and two on the day after.
    const days = ['2026-12-20T12:00Z', '2026-12-21T12:00Z', '2026-12-21T12:01Z'];
    const inFolder = (index: number, options: string) => `
    process.getBuiltinModule('node:fs').mkdirSync('${app.path(`row${index}`)}');
    process.chdir('${app.path(`row${index}`)}');
    ${clockAt(days[0]!)}
    spanlog.configure({ sinks: [sinks.fileSink({ ${options}, maxBytes: 100 })] });
    ${days.map((day) => `${clockAt(day)} spanlog.getLogger('shop').info('Filling the file'); await spanlog.flush();`).join('')}`;
    await app.run(rows.map(({ key }, index) => inFolder(index, key)).join(''));
    expect(rows).not.toEqual([]);
    for (const [index, { key, cells }] of rows.entries())
      expect(readdirSync(app.path(`row${index}`), { recursive: true }), key).toEqual(
        expect.arrayContaining(cells.slice(1).flat()),
      );
  });
});
