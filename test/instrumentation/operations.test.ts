import { once } from 'node:events';
import http2 from 'node:http2';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { context, createContextKey, trace } from '@opentelemetry/api';
import express, { type ErrorRequestHandler } from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import mongoose from 'mongoose';
import { addToScope, getLogger, injectContext, type LogEvent, withExtractedContext } from 'spanlog';
import { withCorrelationId, withScope, withSpan } from 'spanlog';
import { requestLogging } from 'spanlog/express';
import * as forFastify from 'spanlog/fastify';
import * as forHono from 'spanlog/hono';
import * as forHttp from 'spanlog/http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runProgram, jsonLines } from '../support/program.ts';
import { frameworks } from './support/frameworks.ts';
import { expressVersions, registerInMemory, sendRaw, serve, waitForRequestLogs } from './support/service.ts';

const log = getLogger('shop');
const traceId = '0af7651916cd43dd8448eb211c80319c';
const traceparent = `00-${traceId}-b7ad6b7169203331-01`;
const caller = ['X-Correlation-ID: c-1', `traceparent: ${traceparent}`, 'baggage: tenant=acme,other=1', 'X-Region: eu'];
const generated = expect.stringMatching(/^[\da-f]{32}$/);
const setup = (traced = true) =>
  registerInMemory({
    baggage: ['tenant'],
    correlation: { forwardHeaders: ['X-Region'] },
    ...(!traced && { sdk: false }),
  });
const named = (events: LogEvent[], template: string) => events.filter((event) => event.template === template);

describe.each([false, true])('with an SDK: %s', (traced) => {
  test.each(frameworks)('a job that a request of $name started keeps only the outer scope', async ({ app }) => {
    const { events } = setup(traced);
    const sent: object[] = [];
    const job = () => (log.info('Job'), sent.push(injectContext()));
    const poll = () => [undefined, { 'x-correlation-id': 'j-1' }].forEach((each) => withExtractedContext(each, job));
    const url = await withScope({ host: 'h1' }, async () =>
      serve(
        await app({}, () => {
          addToScope({ late: 1 });
          log.info('Handled');
          withScope({ user: 'ada' }, () => setTimeout(poll, 5));
        }),
      ),
    );
    await sendRaw(url, caller);
    await vi.waitFor(() => expect(sent).toHaveLength(2));
    expect(named(events, 'Handled')[0]?.properties).toEqual({
      host: 'h1',
      late: 1,
      correlationId: 'c-1',
      tenant: 'acme',
    });
    expect(named(events, 'Job').map((event) => [event.traceId, event.properties])).toEqual([
      [undefined, { host: 'h1', correlationId: generated }],
      [undefined, { host: 'h1', correlationId: 'j-1' }],
    ]);
    expect(sent[1]).toEqual({ baggage: 'correlationId=j-1', 'x-correlation-id': 'j-1' });
  });

  test("a scope of earlier middleware is the request's: it beats the caller's baggage, and no job has it", async () => {
    const { events } = setup(traced);
    const app = express()
      .use((_request, _response, next) => withScope({ tenant: 'ours', user: 'ada' }, next))
      .use(requestLogging(), (_request, response) => {
        log.info('Handled');
        response.end(withExtractedContext({}, () => log.info('Job')));
      });
    await sendRaw(await withScope({ tenant: 'default' }, () => serve(app)), caller);
    expect(events[0]?.properties).toEqual({ correlationId: 'c-1', tenant: 'ours', user: 'ada' });
    expect(events[1]?.properties).toEqual({ correlationId: generated, tenant: 'default' });
  });

  test("a server that a job started gives its requests nothing of the job's", async () => {
    const { events } = setup(traced);
    const app = express().use(requestLogging(), (_request, response) => void response.end(log.info('Handled')));
    const url = await withScope({ host: 'h1' }, () =>
      withExtractedContext({ traceparent, baggage: 'tenant=acme' }, () => withScope({ user: 'ada' }, () => serve(app))),
    );
    await sendRaw(url);
    expect(events[0]?.properties).toEqual({ host: 'h1', correlationId: generated });
    expect(events[0]?.traceId).not.toBe(traceId);
  });
});

test("earlier middleware that calls back in another request's context does not swap their identities", async () => {
  const { events, spans } = setup();
  const waiting: (() => void)[] = [];
  const app = express()
    .use((_request, _response, next) => void (waiting.push(next) === 2 && waiting.forEach((resume) => resume())))
    .use(requestLogging(), (request, response) => void response.end(log.info('Handled {path}', request.path)));
  const url = await serve(app);
  await Promise.all(['a', 'b'].map((id) => sendRaw(`${url}/${id}`, [`baggage: tenant=${id}`])));
  await waitForRequestLogs(events, 2);
  for (const id of ['a', 'b']) {
    const span = spans.find(({ attributes }) => attributes['url.path'] === `/${id}`);
    expect(events.find((event) => event.get('path') === `/${id}`)).toMatchObject({
      spanId: span?.spanContext().spanId,
      properties: { tenant: id, correlationId: span?.attributes.correlationId },
    });
  }
});

describe.each(expressVersions)('in Express $version', ({ express }) => {
  test("later middleware that calls back in another request's context keeps its own scopes", async () => {
    const { events } = setup();
    const waiting: (() => void)[] = [];
    const app = express()
      .use(requestLogging(), (request, _response, next) => withScope({ user: request.path }, next))
      .use(({ path }, _response, next) => {
        waiting.push(() => next(path === '/b' ? new Error('broken') : undefined));
        if (waiting.length === 3) waiting.forEach((resume) => resume());
      })
      .use((request, response) => void response.end(log.info('Handled {path}', request.path)))
      .use(
        ((_error, request, response, _next) =>
          void response.end(log.info('Handled {path}', request.path))) satisfies ErrorRequestHandler,
      );
    const url = await serve(app);
    await Promise.all(['/a', '/b', '/c'].map((id) => sendRaw(url + id, [`X-Correlation-ID: ${id}`])));
    expect(
      named(events, 'Handled {path}')
        .map(({ properties }) => Object.values(properties))
        .sort(),
    ).toEqual(['/a', '/b', '/c'].map((id) => [id, id, id]));
  });

  test("middleware may run the rest of the request as a message's work", async () => {
    const { events } = setup();
    const app = express()
      .use(requestLogging(), (_request, _response, next) => withExtractedContext({ 'x-correlation-id': 'm-1' }, next))
      .use((_request, response) => void response.end(log.info('Handled')));
    await sendRaw(await serve(app), caller);
    await waitForRequestLogs(events);
    expect(events.map((event) => event.get('correlationId'))).toEqual(['m-1', 'c-1']);
  });
});

test('a traced request is a unit of work even without requestLogging', async () => {
  const { events } = setup();
  const url = await serve((_request, response) =>
    withScope({ user: 'ada' }, () => response.end(withExtractedContext({}, () => log.info('Job')))),
  );
  await sendRaw(url, caller);
  expect([events[0]?.traceId, events[0]?.properties]).toEqual([undefined, { correlationId: generated }]);
});

test("jobs inside one span each get their own trace and ID, and keep other libraries' values", () => {
  const { spans } = setup();
  const key = createContextKey('another library');
  const job = () => withSpan('job', () => [injectContext()['x-correlation-id'], context.active().getValue(key)]);
  const [first, second] = context.with(context.active().setValue(key, 1), () =>
    withSpan('poll', () => [withExtractedContext({}, job), withExtractedContext({}, job)]),
  );
  expect([first, second]).toEqual([
    [generated, 1],
    [generated, 1],
  ]);
  expect(first?.[0]).not.toBe(second?.[0]);
  expect(new Set(spans.map((span) => span.spanContext().traceId)).size).toBe(3);
});

test("a failed request's debug buffer does not release the debug lines of a job that it started", async () => {
  const { events } = setup();
  let job: Promise<unknown> | undefined;
  const app = express().use(requestLogging({ debugOnError: true }), (_request, response) => {
    job = sleep(30).then(() => (log.debug('Own'), withExtractedContext({}, () => log.debug('Job'))));
    response.status(500).end();
  });
  await sendRaw(await serve(app));
  await job;
  expect([named(events, 'Own').length, named(events, 'Job').length]).toEqual([1, 0]);
});

describe('a server that listens inside a span', () => {
  test('gives each HTTP/2 request its own ID, and leaves the span alone', async () => {
    const { events, spans } = setup();
    const server = http2.createServer(forHttp.requestLogging((_request, response: any) => response.end()));
    onTestFinished(() => void server.close());
    await withCorrelationId('start-up', () =>
      withSpan('serve', async () => {
        await once(server.listen(0, '127.0.0.1'), 'listening');
        const client = http2.connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
        for (const headers of [{}, {}, { traceparent }]) await once(client.request(headers).resume(), 'close');
        client.close();
        await waitForRequestLogs(events, 3);
      }),
    );
    expect(events.map((event) => [event.get('correlationId'), event.traceId])).toEqual([
      [generated, undefined],
      [generated, undefined],
      [traceId, traceId],
    ]);
    expect(events[0]?.get('correlationId')).not.toBe(events[1]?.get('correlationId'));
    expect(spans.map(({ attributes }) => attributes)).toEqual([{ correlationId: 'start-up' }]);
  });

  test('keeps a span that the app starts for each HTTP/2 request', async () => {
    const { events, spans } = setup();
    const handler = forHttp.requestLogging((_request, response: any) => once(response.end(), 'close'));
    const server = http2.createServer((request, response) => withSpan('h2', () => handler(request as any, response)));
    onTestFinished(() => void server.close());
    await withSpan('start', () => once(server.listen(0, '127.0.0.1'), 'listening'));
    const client = http2.connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    await once(client.request({ baggage: 'tenant=acme' }).resume(), 'close');
    client.close();
    await vi.waitFor(() => expect(spans).toHaveLength(2));
    expect(events[0]).toMatchObject({ spanId: spans[1]?.spanContext().spanId, properties: { tenant: 'acme' } });
  });

  test('gives each ignored request its own ID', async () => {
    const { stdout, stderr } = await runProgram(`
      import { once } from 'node:events';
      import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
      import express from 'express';
      import { withSpan } from 'spanlog';
      import { consoleSink } from 'spanlog/sinks';
      import { requestLogging } from 'spanlog/express';
      import { register } from 'spanlog/instrumentation';
      const instrumentations = [new HttpInstrumentation({ ignoreIncomingRequestHook: () => true })];
      register({ sinks: [consoleSink()], sdk: { instrumentations } });
      const app = express().use(requestLogging(), (request, response) => response.end());
      const server = withSpan('start', () => app.listen(0, '127.0.0.1'));
      await once(server, 'listening');
      for (const _ of [1, 2]) await fetch('http://127.0.0.1:' + server.address().port);
      server.close().closeAllConnections();`);
    expect(new Set(jsonLines(stdout).map((line) => line.correlationId)).size, stderr).toBe(2);
  });
});

test.each([
  [
    "Hono's request()",
    () => {
      const app = new Hono()
        .use(forHono.requestLogging())
        .get('/inner', (hono) => hono.text(String(log.info('Inner'))));
      return (headers: Record<string, string>) => app.request('/inner', { headers });
    },
  ],
  [
    "Fastify's inject()",
    () => {
      const app = Fastify().register(forFastify.requestLogging());
      app.get('/inner', async () => String(log.info('Inner')));
      return (headers: Record<string, string>) => app.inject({ url: '/inner', headers });
    },
  ],
])('%s continues its caller, unless it brings an identity of its own', async (_, create) => {
  const { events, spans } = setup();
  const call = create();
  const app = express().use(requestLogging());
  app.get('/outer', async (_request, response) => {
    for (const headers of [{}, { 'x-correlation-id': 'c-2' }]) await withScope({ user: 'ada' }, () => call(headers));
    response.end();
  });
  await sendRaw(`${await serve(app)}/outer`, caller);
  await waitForRequestLogs(events, 3);
  expect(named(events, 'Inner').map((event) => [event.traceId, event.properties])).toEqual([
    [traceId, { correlationId: 'c-1', tenant: 'acme', user: 'ada' }],
    [undefined, { correlationId: 'c-2' }],
  ]);
  expect(spans.map(({ name, attributes }) => [name, attributes.correlationId])).toEqual([['GET /outer', 'c-1']]);
  expect(trace.getActiveSpan()).toBeUndefined();
});

test('a lazy query is returned unchanged, and runs in the scope if it is awaited or executed there', async () => {
  const { events } = setup(false);
  const schema = new mongoose.Schema({}, { autoCreate: false, autoIndex: false, bufferCommands: false });
  // The hook fails the query, so that it needs no server.
  schema.pre('find', () => Promise.reject(new Error(String(log.info('Hook')))));
  const Order = new mongoose.Mongoose().model('Order', schema);
  const query = Order.find();
  expect(withScope({ tenant: 'a' }, () => query)).toBe(query);
  await Promise.allSettled([query]);
  await Promise.allSettled([withScope({ tenant: 'b' }, async () => await Order.find())]);
  await Promise.allSettled([withScope({ tenant: 'c' }, () => Order.find().exec())]);
  expect(events.map((event) => event.get('tenant'))).toEqual([undefined, 'b', 'c']);
});
