import { expect } from 'vitest';
import { describePage } from '../harness/describe-page.ts';
import { serving } from '../harness/drivers.ts';

describePage('docs/getting-started.md', ({ check }) => {
  check('1. Write a log line: js', 'a pipe gets one CLEF line, with a property for each hole', async (app, sample) => {
    expect((await app.run(sample)).events).toEqual([
      {
        '@t': expect.any(String),
        '@mt': 'Order {orderId} placed by {customer}',
        orderId: 7,
        customer: 'ada',
        SourceContext: 'shop.orders',
      },
    ]);
  });

  check(
    '2. Export logs and traces: js',
    'events, and spans of incoming and outgoing HTTP, are exported',
    async (app, sample) => {
      const listener = `(request, response) => response.end(spanlog.getLogger('web').info('Serving'))`;
      await app.run(sample, { after: `${serving(listener)} await get('/');` });
      const { logs, spans } = app.collector;
      expect(logs).toMatchObject([{ body: 'Serving', resource: { 'service.name': 'shop' } }]);
      const [server, client] = [2, 3];
      expect(spans.map(({ kind }) => kind).sort()).toEqual([server, client]);
      for (const span of spans)
        expect(span).toMatchObject({ traceId: logs[0].traceId, resource: { 'service.name': 'shop' } });
    },
  );
});
