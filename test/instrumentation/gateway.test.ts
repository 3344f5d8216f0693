import http, { type IncomingMessage } from 'node:http';
import { SpanKind } from '@opentelemetry/api';
import axios from 'axios';
import express, { type RequestHandler } from 'express';
import got from 'got';
import { createProxyMiddleware } from 'http-proxy-middleware';
import { withCorrelationId, withScope } from 'spanlog';
import { requestLogging } from 'spanlog/express';
import { request as undiciRequest } from 'undici';
import { describe, expect, test, vi } from 'vitest';
import { registerInMemory, sendRaw, serve, startHeaderRecorder } from './support/service.ts';

const traceId = '0af7651916cd43dd8448eb211c80319c';
const traceparent = `00-${traceId}-b7ad6b7169203331-01`;
const caller = [`traceparent: ${traceparent}`, 'baggage: tenant=other', 'baggage: plan=gold', 'X-Correlation-ID: c-1'];

const copied = ({ headers: { host, connection, 'content-length': length, ...rest } }: IncomingMessage) =>
  rest as Record<string, string>;
const calling =
  (call: (url: string, request: IncomingMessage) => Promise<unknown>) =>
  (url: string): RequestHandler =>
  (request, response) =>
    void call(url, request).then(() => response.end());
const answered = (outgoing: http.ClientRequest) =>
  new Promise((resolve) => outgoing.on('response', (reply) => reply.resume().on('end', resolve)).end());

const proxies: Record<string, (url: string) => RequestHandler> = {
  'http-proxy-middleware': (target) => createProxyMiddleware({ target }),
  'http.request with the headers': calling((url, { headers }) => answered(http.request(url, { headers }))),
  'http.request with the raw headers': calling((url, { rawHeaders }) =>
    answered(http.request(url, { headers: rawHeaders })),
  ),
  'http.request and setHeader': calling((url, request) => {
    const outgoing = http.request(url);
    for (const [name, value] of Object.entries(copied(request))) outgoing.setHeader(name, value);
    return answered(outgoing);
  }),
  fetch: calling(async (url, request) => (await fetch(url, { headers: copied(request) })).text()),
  undici: calling(async (url, request) => (await undiciRequest(url, { headers: copied(request) })).body.text()),
  axios: calling((url, request) => axios.get(url, { headers: copied(request), proxy: false })),
  got: calling((url, request) => got(url, { headers: copied(request) })),
};

const asAcme: RequestHandler = (_request, _response, next) => withScope({ tenant: 'acme' }, next);
const members = (baggage: unknown) => String(baggage).split(',').sort();

describe.each(Object.entries(proxies))('a gateway on %s', (_, proxy) => {
  test.each([true, false])('sends its own tenant and client span (requestLogging: %s)', async (isLogged) => {
    const { spans, warnings } = registerInMemory({ baggage: ['tenant'] });
    const backend = await startHeaderRecorder();
    const app = isLogged ? express().use(requestLogging()) : express();
    await sendRaw(await serve(app.use(asAcme, proxy(backend.url))), caller);
    const client = await vi.waitUntil(() => spans.find(({ kind }) => kind === SpanKind.CLIENT));
    expect(backend.seen).toMatchObject([
      { traceparent: `00-${traceId}-${client.spanContext().spanId}-01`, 'x-correlation-id': 'c-1' },
    ]);
    expect(members(backend.seen[0]?.baggage)).toEqual([
      ...(isLogged ? ['correlationId=c-1'] : []),
      'plan=gold',
      'tenant=acme',
    ]);
    expect(warnings).toEqual([]);
  });

  test('sends its own correlation ID', async () => {
    registerInMemory();
    const backend = await startHeaderRecorder();
    const renamed: RequestHandler = (_request, _response, next) => withCorrelationId('ours', next);
    await sendRaw(await serve(express().use(requestLogging(), renamed, proxy(backend.url))), caller);
    expect(backend.seen[0]?.['x-correlation-id']).toBe('ours');
  });

  test("withholds the caller's baggage from a host outside propagateTo", async () => {
    registerInMemory({ baggage: ['tenant'], correlation: { propagateTo: [] } });
    const backend = await startHeaderRecorder();
    await sendRaw(await serve(express().use(requestLogging(), asAcme, proxy(backend.url))), caller);
    expect(backend.seen.map(({ baggage }) => baggage)).toEqual([undefined]);
  });

  test('passes on the trace as it came if nothing traces its calls', async () => {
    registerInMemory({ baggage: ['tenant'], sdk: false });
    const backend = await startHeaderRecorder();
    await sendRaw(await serve(express().use(requestLogging(), asAcme, proxy(backend.url))), caller);
    expect(backend.seen[0]?.traceparent).toBe(traceparent);
    expect(members(backend.seen[0]?.baggage)).toContain('tenant=acme');
  });
});

test("the gateway's request log has its own tenant, and no other value of that scope", async () => {
  const { events } = registerInMemory({ baggage: ['tenant'] });
  const app = express().use(requestLogging(), (_request, _response, next) => withScope({ step: 1 }, next), asAcme);
  await sendRaw(await serve(app.use((_request, response) => void response.end())), caller);
  expect([events[0]?.get('tenant'), events[0]?.get('step')]).toEqual(['acme', undefined]);
});

test.each(['http-proxy-middleware', 'fetch'])('a value that the gateway writes itself is kept by %s', async (name) => {
  registerInMemory({ baggage: ['tenant'] });
  const backend = await startHeaderRecorder();
  const chosen = { baggage: 'tenant=chosen', traceparent: `00-${'1'.repeat(32)}-${'2'.repeat(16)}-01` };
  const rewrite: RequestHandler = (request, _response, next) => next(void Object.assign(request.headers, chosen));
  await sendRaw(await serve(express().use(requestLogging(), asAcme, rewrite, proxies[name]!(backend.url))), caller);
  expect(backend.seen).toMatchObject([chosen]);
});
