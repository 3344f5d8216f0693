import { expect } from 'vitest';
import { startJsonService } from '../../../sinks/web/mock-services.ts';
import { describePage } from '../../harness/describe-page.ts';
import { logEveryLevel } from '../../harness/drivers.ts';

describePage('docs/sinks/custom.md', ({ check }) => {
  check('The Sink interface: ts', 'it counts warnings and above', async (app, sample) => {
    const { reported } = await app.run(sample, {
      after: `${logEveryLevel('a', 'b')} report(Object.fromEntries(counts));`,
    });
    expect(reported).toEqual([{ warn: 2, error: 2, fatal: 2 }]);
  });

  check('Wrapping a sink: ts', 'audit events are printed as warnings', async (app, sample) => {
    const { events } = await app.run(sample, {
      after: `for (const name of ['audit', 'shop']) spanlog.getLogger(name).info('Order {id}', 7);`,
    });
    expect(events.map((event) => [event.SourceContext, event['@l'], event.id])).toEqual([
      ['audit', 'Warning', 7],
      ['shop', undefined, 7],
    ]);
  });

  check('httpDestination: ts', 'it posts one batch with the token, also at an abrupt exit', async (app, sample) => {
    const service = app.allow(await startJsonService());
    await app.run(sample, {
      after: `
      spanlog.configure({ exit: { timeoutMs: 20_000 }, sinks: [alertSink('${service.url}', 't-1', { minLevel: 'error' })] });
      ${logEveryLevel('shop')}
      process.exit();`,
    });
    expect(service.requests).toMatchObject([{ method: 'POST', headers: { authorization: 'Bearer t-1' } }]);
    expect(service.events).toEqual([
      {
        alerts: [
          { level: 'error', message: 'shop error' },
          { level: 'fatal', message: 'shop fatal' },
        ],
      },
    ]);
  });

  check('Any other destination: ts', 'it publishes a batch, and again after a failure', async (app, sample) => {
    const { reported } = await app.run(sample, {
      after: `
      let calls = 0;
      const publish = async (batch, signal) => {
        report([batch, signal.aborted]);
        if (calls++ === 0) throw new Error('busy');
      };
      spanlog.configure({ selfLog: () => {}, sinks: [queueSink(publish)] });
      for (const id of [1, 2]) spanlog.getLogger('shop').info('Order {id}', id);
      await spanlog.flush();`,
    });
    expect(reported).toEqual(Array(2).fill([['Order 1', 'Order 2'], false]));
  });

  check(
    'Testing a sink: ts',
    "Node's test runner passes every check, and fails a sink that reorders events",
    async (app, sample) => {
      app.save('good.mjs', sample, { after: 'report(sinkChecks(create).length)' });
      const { stdout, reported } = await app.shell('node --test-reporter=tap good.mjs');
      expect(reported[0]).toBeGreaterThan(0);
      expect(stdout).toContain(`# pass ${reported[0]}\n# fail 0\n`);

      app.save('bad.mjs', sample.replace('...batch.map', '...batch.toReversed().map'));
      await app.startShell('node --test-reporter=tap bad.mjs').printed(/^not ok/m);
    },
  );
});
