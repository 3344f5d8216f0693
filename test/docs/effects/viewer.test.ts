import { expect } from 'vitest';
import { messages } from '../../viewer/running-viewer.ts';
import { describePage } from '../harness/describe-page.ts';
import { asLines, busyApp, minutesAgo, registered } from '../harness/drivers.ts';
import type { SampleText } from '../harness/sample-text.ts';

describePage('docs/viewer.md', ({ check }) => {
  check(
    'See logs and traces while you develop: sh',
    'the viewer shows an export, a file and a pipe',
    async (app, sample) => {
      const [plain, withFile, withPipe] = sample.lines(3);
      const shows = async (command: SampleText, message: string, send?: (url: string) => Promise<unknown>) => {
        const [url] = await app.startShell(command).printed(/http:\/\/127\.0\.0\.1:\d+(?=\s)/);
        await send?.(url);
        await expect.poll(() => messages(url)).toEqual([message]);
      };
      const onFreePort = (command: SampleText) => command.replace('spanlog view', 'spanlog view --port 0');
      app.write({ 'app.clef': asLines({ '@t': minutesAgo(0), '@mt': 'From a file' }) });
      app.save('app.mjs', `spanlog.getLogger('shop').info('From a pipe'); setInterval(() => {}, 1000);`);
      await Promise.all([
        shows(onFreePort(plain), 'Exported', (url) =>
          app.run(`${registered} spanlog.getLogger('shop').info('Exported')`, {
            env: { OTEL_EXPORTER_OTLP_ENDPOINT: url },
          }),
        ),
        shows(withFile, 'From a file'),
        shows(onFreePort(withPipe), 'From a pipe'),
      ]);
      // The default port is never opened here, so the comment is compared with the help.
      const port = new URL(plain.comment('view').split(',')[0]!).port;
      expect((await app.shell('spanlog view --help')).stdout).toContain(`(default: ${port})`);
    },
  );

  check(
    'Search logs from the command line: sh',
    'it prints only the recent warnings and errors',
    async (app, sample) => {
      app.write({
        'logs/app.log': asLines(
          { '@t': minutesAgo(130), '@mt': 'Old', '@l': 'Error' },
          { '@t': minutesAgo(110), '@mt': 'Late', '@l': 'Warning' },
          { '@t': minutesAgo(2), '@mt': 'Fine' },
          { '@t': minutesAgo(1), '@mt': 'Failed', '@l': 'Error' },
        ),
      });
      expect((await app.shell(sample)).stdout).toMatch(/^.* WRN Late\n.* ERR Failed\n$/);
    },
  );

  check(
    'Watch a running process: sh',
    "it streams that category's debug events, which the app does not print",
    async (app, sample) => {
      const running = app.start(busyApp, { env: { SPANLOG_ATTACH: '1' } });
      await running.printed(/ready/);
      const [lines] = await app.startShell(sample.replace('4711', running.child.pid!)).printed(/^(.*\n){4}/);
      expect(lines).toMatch(/^(.* DBG shop\.db: Querying .*\n)+$/);
      running.child.kill('SIGKILL');
      expect((await running.ended).stdout).toBe('ready\n');
    },
  );
});
