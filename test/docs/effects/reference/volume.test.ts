import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { serving } from '../../harness/drivers.ts';

describePage('docs/reference/volume.md', ({ check }) => {
  check('Debug on failure: ts', 'the debug line appears only if the function throws', async (app, sample) => {
    expect((await app.run(sample)).events).toEqual([]);
    const failing = sample.replace("'prices.csv');", `'prices.csv'); throw new Error('missing');`);
    const { events } = await app.run(failing.replace('await withDebugOnError', 'const job = withDebugOnError'), {
      after: 'await job.catch(() => {})',
    });
    expect(events).toMatchObject([{ '@l': 'Debug', file: 'prices.csv' }]);
  });

  check('Debug on failure: ts', "a request's debug line appears only if the request fails", async (app, sample) => {
    const { events } = await app.run(sample.replace('express().use', 'const app = express().use'), {
      after: `
      app.get('/:status', ({ params }, response) => {
        getLogger('web').debug('Before {status}', params.status);
        response.sendStatus(Number(params.status));
      });
      ${serving()}
      for (const status of [200, 404, 500]) await get('/' + status);`,
    });
    expect(events.filter((event) => event['@l'] === 'Debug')).toMatchObject([{ status: '500' }]);
  });

  check('Sampling: ts', 'each category keeps its share, and errors are all kept', async (app, sample) => {
    // The decision follows the correlation ID, so these counts are the same in every run.
    const { events } = await app.run(sample, {
      after: `
      for (let id = 0; id < 2000; id++)
        spanlog.withCorrelationId('c-' + id, () => {
          for (const category of ['http.request', 'shop.db', 'other']) spanlog.getLogger(category).info('Kind ' + (id % 100));
          spanlog.getLogger('shop.db.errors').error('Kind ' + (id % 100));
        });`,
    });
    const shareOf = (category: string) =>
      events.filter(({ SourceContext }) => SourceContext === category).length / 2000;
    expect(shareOf('http.request')).toBeCloseTo(0.1, 1);
    expect(shareOf('shop.db')).toBeCloseTo(0.01, 2);
    expect([shareOf('other'), shareOf('shop.db.errors')]).toEqual([1, 1]);
  });

  check(
    ['Sampling: ts', 'Sampling: text'],
    'the rate limit lets 100 through each second, and reports the rest',
    async (app, sample, output) => {
      const { events } = await app.run(
        sample.replace('configure({', `configure({ sinks: [sinks.consoleSink({ format: 'clef-rendered' })],`),
        {
          // The period is measured on this clock, which the check moves by hand.
          before: 'let now = 0; performance.now = () => now;',
          after: `
      const retry = () => spanlog.getLogger('shop').warn('Retrying {url}', '/pay');
      for (let count = 0; count < 8511; count++) retry();
      now = 999;
      retry();
      now = 1001;
      retry();`,
        },
      );
      expect(events.map((event) => event['@m'])).toEqual([
        ...Array(100).fill('Retrying /pay'),
        output.text.trimEnd(),
        'Retrying /pay',
      ]);
      expect(events[100]).toMatchObject({ SourceContext: 'shop', '@l': 'Warning' });
    },
  );
});
