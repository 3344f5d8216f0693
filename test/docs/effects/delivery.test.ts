import { expect } from 'vitest';
import { startWebService } from '../../support/web-service.ts';
import { describePage } from '../harness/describe-page.ts';
import { bodies } from '../harness/drivers.ts';

describePage('docs/delivery.md', ({ check }) => {
  check(
    'Keep the last events when the process ends: ts',
    'an abrupt exit waits beyond the default deadline',
    async (app, sample) => {
      const defaultMs = Number(/([\d,]+) ms by default/.exec(sample.comment('configure({'))![1]!.replace(',', ''));
      const slow = app.allow(
        await startWebService(() => new Promise((resolve) => setTimeout(resolve, defaultMs + 200, undefined))),
      );
      const { reported } = await app.run(
        sample.replace('configure({', `configure({ sinks: [sinks.httpSink({ url: '${slow.url}' })],`),
        {
          after: `spanlog.getLogger('shop').info('Last'); process.on('exit', () => report(spanlog.getStats().sinks.http)); process.exit();`,
        },
      );
      expect(reported).toMatchObject([{ accepted: 1, delivered: 1 }]);
      expect(slow.requests).toHaveLength(1);
    },
  );

  check('Keep events through a kill: ts', 'the next process sends what a killed one left', async (app, sample) => {
    const local = sample.replace('/var/spool/booking', app.path('spool'));
    const killed = app.start(local, {
      after: `spanlog.getLogger('shop').info('Last'); process.kill(process.pid, 'SIGKILL');`,
    });
    expect((await killed.ended).signal).toBe('SIGKILL');
    expect(app.collector.logs).toEqual([]);
    await app.run(local, { after: 'await spanlog.flush()' });
    expect(bodies(app.collector.logs)).toEqual(['Last']);
  });
});
