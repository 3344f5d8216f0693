import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { Readable, Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import { context, ROOT_CONTEXT } from '@opentelemetry/api';
import express from 'express';
import fc from 'fast-check';
import { createProxyMiddleware } from 'http-proxy-middleware';
import { addToScope, getLogger, injectContext, withExtractedContext, withScope, withSpan } from 'spanlog';
import { errorLogging, requestLogging } from 'spanlog/express';
import { Pool } from 'undici';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { listen, registerInMemory, serve } from './support/service.ts';

const expressWs = createRequire(import.meta.url)('express-ws');
const log = getLogger('stress');
const traceIdOf = (id: string) => id.slice(1).padStart(31, '0') + '1';
const headersOf = (id: string) => ({
  'x-correlation-id': id,
  traceparent: `00-${traceIdOf(id)}-b7ad6b7169203331-01`,
  baggage: 'tenant=forged',
});

const stepNames = [
  'timer',
  'emitter',
  'stream',
  'agent',
  'undici',
  'fetch',
  'job',
  'anonymous job',
  'span',
  'pool',
] as const;
const plans = fc.record({
  kind: fc.constantFrom('request', 'request', 'request', 'failure', 'socket'),
  delayMs: fc.integer({ min: 0, max: 15 }),
  steps: fc.array(fc.constantFrom(...stepNames), { minLength: 1, maxLength: 5 }),
});

// Every line states the unit of work that it belongs to, and whether it has the user of that unit.
test.each([Number(process.env.SEED ?? 20261224)])(
  '300 overlapping units of work keep their identities, with seed %i',
  async (seed) => {
    const { events, warnings } = registerInMemory({ baggage: ['tenant'] });
    const units = new Map(fc.sample(plans, { seed, numRuns: 300 }).map((plan, index) => [`u${index + 1}`, plan]));
    const stated = new Map<string, number>();
    const state = (step: string, id: string | null, hasUser = true) => {
      stated.set(step, (stated.get(step) ?? 0) + 1);
      log.info('{step} of {id}', step, id, { hasUser });
    };

    const leaf = await serve(
      express().use(requestLogging(), ({ path }, response) => void response.end(state('leaf', path.slice(1), false))),
    );
    const agent = new http.Agent({ keepAlive: true, maxSockets: 2 });
    const undiciPool = new Pool(leaf, { connections: 2 });
    onTestFinished(() => (agent.destroy(), undiciPool.destroy()));

    // The poller and the pool's worker are started by whichever request needs them first.
    const queue: (() => void)[] = [];
    let poller: NodeJS.Timeout | undefined;
    onTestFinished(() => clearInterval(poller));
    const enqueue = (run: () => void) => {
      queue.push(run);
      poller ??= setInterval(() => queue.splice(0).forEach((each) => each()), 3);
    };
    const bus = new EventEmitter().setMaxListeners(0);

    const steps: Record<(typeof stepNames)[number], (id: string, delayMs: number) => Promise<unknown>> = {
      timer: (id, delayMs) => new Promise((resolve) => setTimeout(() => resolve(state('timer', id)), delayMs)),
      emitter: async (id) => {
        enqueue(() => bus.emit(id));
        await once(bus, id);
        state('emitter', id);
      },
      stream: (id) =>
        pipeline(
          Readable.from(['a', 'b']),
          createGzip(),
          new Transform({ transform: (chunk, _, done) => (state('stream', id), done(null, chunk)) }),
          new Writable({ write: (_chunk, _, done) => void nextTurn().then(() => done()) }),
        ),
      agent: (id) =>
        new Promise((resolve) =>
          http.get(`${leaf}/${id}`, { agent }, (reply) => reply.resume().on('end', () => resolve(state('agent', id)))),
        ),
      undici: async (id) => {
        await (await undiciPool.request({ path: `/${id}`, method: 'GET' })).body.text();
        state('undici', id);
      },
      fetch: async (id) => (await fetch(`${leaf}/${id}`)).text().then(() => state('fetch', id)),
      job: (id) => {
        const headers = injectContext();
        return new Promise((resolve) =>
          enqueue(() => withExtractedContext(headers, () => resolve(state('job', id, false)))),
        );
      },
      'anonymous job': () =>
        new Promise((resolve) =>
          enqueue(() => withExtractedContext({}, () => resolve(state('anonymous job', null, false)))),
        ),
      span: (id, delayMs) => withSpan('work', () => sleep(delayMs).then(() => state('span', id))),
      pool: (id) => new Promise((resolve) => enqueue(context.bind(context.active(), () => resolve(state('pool', id))))),
    };
    async function work(id: string): Promise<void> {
      const plan = units.get(id)!;
      await Promise.all(plan.steps.map((step) => steps[step](id, plan.delayMs)));
      if (plan.kind === 'failure') throw new Error(id);
    }

    const app = express().set('env', 'test');
    const server = http.createServer(app);
    expressWs(app, server, { wsOptions: { perMessageDeflate: { threshold: 0, concurrencyLimit: 1 } } });
    // This middleware comes first, and calls back from the poller, as a session store's pool would.
    app.use((request, _response, next) => (request.method === 'POST' ? enqueue(next) : next()));
    app.use(requestLogging(), express.text({ type: '*/*' }));
    app.post(
      '/:id',
      (_request, _response, next) => enqueue(next),
      async ({ params: { id } }, response) => response.end(await withScope({ user: id }, () => work(id))),
    );
    (app as any).ws('/:id', (socket: WebSocket, { params: { id } }: express.Request<{ id: string }>) => {
      addToScope({ user: id, tenant: `of ${id}` });
      socket.on('message', () => (state('message', id), void work(id).then(() => socket.close())));
      socket.on('close', () => state('close', id));
      socket.send('ready');
    });
    const backend = await withScope({ host: 'h1' }, () => listen(server));
    app.use(errorLogging());

    const gateway = express().use(requestLogging());
    gateway.use((request, _response, next) => withScope({ tenant: `of ${request.path.slice(1)}` }, next));
    const { port } = new URL(await serve(gateway.use(createProxyMiddleware({ target: `http://${backend}` }))));

    async function post(id: string, delayMs: number): Promise<void> {
      const socket = connect(Number(port), '127.0.0.1').resume();
      const lines = Object.entries(headersOf(id)).map((header) => header.join(': '));
      socket.write(
        [`POST /${id} HTTP/1.1`, 'Host: x', 'Connection: close', 'Content-Length: 2', ...lines, '', 'a'].join('\r\n'),
      );
      setTimeout(() => socket.write('b'), delayMs);
      await once(socket, 'close');
    }
    async function talk(id: string): Promise<void> {
      const socket = new WebSocket(`ws://${backend}/${id}`, {
        headers: headersOf(id),
        perMessageDeflate: { threshold: 0 },
      });
      await once(
        socket.on('message', () => socket.send('go')),
        'close',
      );
    }
    await context.with(ROOT_CONTEXT, () =>
      Promise.all([...units].map(([id, { kind, delayMs }]) => (kind === 'socket' ? talk(id) : post(id, delayMs)))),
    );
    const sockets = [...units.values()].filter(({ kind }) => kind === 'socket').length;
    await vi.waitFor(() => expect(stated.get('close')).toBe(sockets), 10_000);

    expect([...stated.keys()].sort()).toEqual([...stepNames, 'leaf', 'message', 'close'].sort());
    const wrong = events.flatMap((event) => {
      const { step, hasUser, correlationId, user, tenant, host, 'url.path': path } = event.properties;
      const id = event.category === 'stress' ? (event.get('id') as string | null) : String(path).slice(1);
      const isRight =
        id === null
          ? !units.has(correlationId as string) && [event.traceId, user, tenant].every((value) => value === undefined)
          : correlationId === id &&
            event.traceId === traceIdOf(id) &&
            (event.category === 'stress'
              ? user === (hasUser ? id : undefined) && tenant === `of ${id}`
              : user === id || (user === undefined && !event.error));
      const hasHost = event.category !== 'stress' || step === 'leaf' || host === 'h1';
      return isRight && hasHost ? [] : [[event.message, event.traceId, event.properties]];
    });
    expect(wrong.slice(0, 5)).toEqual([]);
    expect(events.length).toBeGreaterThan(1500);
    expect(warnings).toEqual([]);
  },
);
