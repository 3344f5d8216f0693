import { expect } from 'vitest';
import { startApplicationInsights, startBlobService } from '../../../sinks/web/mock-services.ts';
import { describePage } from '../../harness/describe-page.ts';
import { clockAt } from '../../harness/drivers.ts';

describePage('docs/sinks/azure.md', ({ check }) => {
  check(
    'applicationInsightsSink: ts',
    'events are named after their template, and an error is an exception',
    async (app, sample) => {
      const insights = app.allow(await startApplicationInsights());
      await app.run(sample, {
        env: { INSIGHTS: insights.connectionString },
        after: `const log = spanlog.getLogger('shop'); log.info('Order {id}', 7); log.error(new Error('declined'), 'Failed');`,
      });
      expect(insights.events.map(({ data }) => data)).toMatchObject([
        { baseType: 'EventData', baseData: { name: 'Order {id}', properties: { id: '7' } } },
        { baseType: 'ExceptionData' },
      ]);
    },
  );

  check('A converter: ts', 'it skips health events, and adds a metric for a duration', async (app, sample) => {
    const insights = app.allow(await startApplicationInsights());
    await app.run(sample, {
      env: { APPLICATIONINSIGHTS_CONNECTION_STRING: insights.connectionString },
      after: `
      spanlog.configure({ sinks: [sink] });
      spanlog.getLogger('health').info('Alive');
      spanlog.getLogger('shop').info('Plain');
      spanlog.getLogger('shop').info('Timed', { elapsedMs: 12 });`,
    });
    expect(insights.events.map(({ data }) => data.baseData)).toMatchObject([
      { message: 'Plain' },
      { message: 'Timed' },
      { metrics: [{ name: 'elapsed', value: 12 }] },
    ]);
  });

  check('azureBlobSink: ts', 'it appends CLEF to the blob of the day', async (app, sample) => {
    const storage = app.allow(await startBlobService());
    await app.run(sample.replace('UseDevelopmentStorage=true', storage.connectionString), {
      after: `${clockAt('2026-03-01T09:30Z')} spanlog.getLogger('shop').info('Order {id}', 7);`,
    });
    expect([...storage.blobs.keys()]).toEqual(['logs/shop/2026-03-01.clef']);
    expect(storage.lines().map((line) => JSON.parse(line))).toMatchObject([{ '@mt': 'Order {id}', id: 7 }]);
  });
});
