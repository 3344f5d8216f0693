import { expect } from 'vitest';
import { startWebService } from '../../support/web-service.ts';
import { describePage } from '../harness/describe-page.ts';
import { registered, serving } from '../harness/drivers.ts';

describePage('docs/correlation.md', ({ check }) => {
  check(
    'Add values to every event of an operation: ts',
    'the event has what the comment lists',
    async (app, sample) => {
      const [, keys, scope] = /^(.*); scopes: \['(.*)'\]$/.exec(sample.comment('log.info'))!;
      const { events } = await app.run(sample, { after: `log.info('Outside')` });
      expect(events).toMatchObject([
        { tenant: 'acme', bookingId: 42, userId: 'u1', Scope: [scope] },
        { '@mt': 'Outside' },
      ]);
      const propertiesOf = (event: object) =>
        Object.keys(event)
          .filter((key) => /^[a-z]/.test(key))
          .sort();
      expect(events.map(propertiesOf)).toEqual([keys!.split(', ').sort(), []]);
    },
  );

  check(
    'Log each request: ts',
    'a request that is not skipped gets one log, with the header and the field',
    async (app, sample) => {
      const { events, reported } = await app.run(sample, {
        before: registered,
        after: `${serving()}
      await get('/health');
      await get('/static/logo.png');
      report(await get('/orders/7', { headers: { 'user-agent': 'shopper' } }));`,
      });
      expect(reported).toEqual([{ status: 200, body: '{"id":"7"}' }]);
      expect(events).toMatchObject([
        {
          'http.route': '/orders/:id',
          'http.response.status_code': 200,
          'http.request.header.user-agent': 'shopper',
          client: '127.0.0.1',
          elapsedMs: expect.any(Number),
          correlationId: expect.any(String),
        },
      ]);
      expect(app.collector.spans.map(({ name }) => name)).toContain('GET /orders/:id');
    },
  );

  check(
    'Follow a request across services: ts',
    'the ID, baggage and header go to the listed hosts, and the trace to all',
    async (app, sample) => {
      const callee = app.allow(await startWebService(() => undefined));
      const hosts = ['hotels', 'api.example.com', 'api.example.org'];
      await app.run(sample, {
        after: `
      const { requestLogging } = await import('spanlog/http');
      const [http, net] = ['node:http', 'node:net'].map((name) => process.getBuiltinModule(name));
      // Each request names its host, but its socket goes straight to the test's server.
      const createConnection = () => net.connect(${callee.port}, '127.0.0.1');
      const call = (host) => new Promise((done) => http.get({ host, createConnection }, (reply) => done(reply.resume())));
      const handle = (request, response) => spanlog.withScope({ tenant: 'acme', userId: 'u1' }, async () => {
        for (const host of ${JSON.stringify(hosts)}) await call(host);
        response.end();
      });
      ${serving('requestLogging(handle)')}
      await get('/', { headers: { 'x-correlation-id': 'c-1', 'accept-language': 'it' } });`,
      });
      const [internal, listed, other] = callee.requests.map(({ headers }) => headers);
      for (const headers of [internal, listed]) {
        expect(headers).toMatchObject({
          'x-correlation-id': 'c-1',
          'accept-language': 'it',
          traceparent: expect.any(String),
        });
        expect(headers.baggage).toContain('tenant=acme');
        expect(headers.baggage).not.toContain('userId');
      }
      expect(Object.keys(other).sort()).toEqual(['connection', 'host', 'traceparent']);
    },
  );

  check(
    'Follow a request through a queue or worker: ts',
    "the consumer continues the sender's trace and ID",
    async (app, sample) => {
      // The message is created inside a request, and consumed outside it.
      const inRequest = `spanlog.withCorrelationId('c-1', () => withSpan('request', () => injectContext()))`;
      await app.run(sample.replace('injectContext()', inRequest), { before: registered });
      const [request, mail] = app.collector.spans;
      expect(mail).toMatchObject({ name: 'send mail', traceId: request.traceId, parentSpanId: request.spanId });
      expect(app.collector.logs).toMatchObject([
        { body: 'Sending', spanId: mail.spanId, attributes: { correlationId: 'c-1' } },
      ]);
    },
  );

  check(
    'Time your own work as a span: ts',
    'the span has both attributes, and the result is returned',
    async (app, sample) => {
      expect((await app.run(sample, { before: registered, after: 'report(price)' })).reported).toEqual([120]);
      expect(app.collector.spans).toMatchObject([{ name: 'quote', attributes: { city: 'Turin', cached: false } }]);
    },
  );
});
