import { expect } from 'vitest';
import { startWebService } from '../../../support/web-service.ts';
import { describePage } from '../../harness/describe-page.ts';

describePage('docs/reference/queue.md', ({ check }) => {
  check(
    'The loss report: text',
    'this is the last line after an outage that overflowed the queue',
    async (app, output) => {
      const seq = app.allow(await startWebService(() => ({ status: 503 })));
      const { stderr, reported } = await app.run(
        `
    spanlog.configure({ exit: { timeoutMs: 500 }, sinks: [sinks.seqSink({ url: '${seq.url}', maxQueueBytes: 200_000 })] });
    for (let id = 0; id < 4321; id++) spanlog.getLogger('shop').info('Order {id}', id);
    report(spanlog.getStats().sinks.seq);`,
        { allowStderr: true },
      );
      const [{ queued, dropped }] = reported;
      const expected = output
        .replace('http://seq:5341', seq.url)
        .replace(' 1000 still', ` ${queued} still`)
        .replace(' 3321 dropped', ` ${dropped} dropped`);
      expect(stderr.split(/(?<=\n)/).at(-1)).toBe(expected.text);
    },
  );
});
