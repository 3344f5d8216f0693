import { once } from 'node:events';
import http from 'node:http';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import fastifyWebSocket from '@fastify/websocket';
import { createAdaptorServer, upgradeWebSocket } from '@hono/node-server';
import { SpanKind } from '@opentelemetry/api';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { addToScope, getLogger, withScope } from 'spanlog';
import { errorLogging, requestLogging } from 'spanlog/express';
import * as forFastify from 'spanlog/fastify';
import * as forHono from 'spanlog/hono';
import * as forHttp from 'spanlog/http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { expressVersions, listen, registerInMemory, waitForRequestLogs } from './support/service.ts';

const expressWs = createRequire(import.meta.url)('express-ws');
const log = getLogger('chat');
const traceId = '0af7651916cd43dd8448eb211c80319c';
const route = '/rooms/:room';
const perMessageDeflate = { threshold: 0 };

function chat(socket: WebSocket): void {
  socket.on('message', (data) => log.info('Got {text}', String(data)));
  socket.on('close', () => log.info('Left'));
}

function connect(host: string, id: string, path = '/rooms/7?a=1'): WebSocket {
  const headers = { 'x-correlation-id': id, traceparent: `00-${traceId}-b7ad6b7169203331-01` };
  const socket = new WebSocket(`ws://${host}${path}`, { headers, perMessageDeflate }).on('error', () => undefined);
  onTestFinished(() => socket.terminate());
  return socket;
}

/** Each server refuses `/private` with a 401. */
const servers: [string, () => Promise<http.Server>][] = [
  ...expressVersions.map(({ version, express }): (typeof servers)[number] => [
    `express-ws on Express ${version}`,
    async () => {
      const app = express();
      const server = http.createServer(app);
      expressWs(app, server, { wsOptions: { perMessageDeflate } });
      app.use(requestLogging(), (_request, _response, next) => void setTimeout(next, 5));
      app.use('/private', (_request, response) => void response.sendStatus(401));
      (app as any).ws(route, chat);
      return server;
    },
  ]),
  [
    '@fastify/websocket',
    async () => {
      const app = Fastify().register(forFastify.requestLogging());
      await app.register(fastifyWebSocket, { options: { perMessageDeflate } });
      app.get(route, { websocket: true }, chat);
      app.get('/private', { websocket: true, preHandler: async (_, reply) => reply.code(401).send() }, chat);
      await app.ready();
      return app.server;
    },
  ],
  [
    'Hono',
    async () => {
      const app = new Hono().use(forHono.requestLogging()).get('/private', (hono) => hono.text('', 401));
      app.get(
        route,
        upgradeWebSocket(() => ({
          onMessage: ({ data }) => log.info('Got {text}', data),
          onClose: () => log.info('Left'),
        })),
      );
      const websocket = { server: new WebSocketServer({ noServer: true, perMessageDeflate }) as never };
      return createAdaptorServer({ fetch: app.fetch, websocket, overrideGlobalObjects: false }) as http.Server;
    },
  ],
  [
    'ws on node:http',
    async () => {
      const sockets = new WebSocketServer({ noServer: true, perMessageDeflate });
      const onUpgrade = forHttp.upgradeLogging(
        (request, socket, head) => {
          if (request.url === '/private') socket.on('error', () => undefined).end('HTTP/1.1 401 Unauthorized\r\n\r\n');
          else sockets.handleUpgrade(request, socket, head, chat);
        },
        { route: () => route },
      );
      return http.createServer().on('upgrade', onUpgrade);
    },
  ],
];

describe.each(servers)('%s', (_, create) => {
  test('an upgrade is logged while it is open, with a span, and its handlers have its ID', async () => {
    const { events, spans, warnings } = registerInMemory();
    const host = await listen(await create());
    const clients = ['c-1', 'c-2', 'c-3'].map((id) => [id, connect(host, id)] as const);
    await Promise.all(clients.map(([, client]) => once(client, 'open')));
    const lines = await waitForRequestLogs(events, 3);
    expect(lines.find((line) => line.get('correlationId') === 'c-1')).toMatchObject({
      level: 'info',
      traceId,
      properties: { 'url.path': '/rooms/7', 'http.route': route, 'http.response.status_code': 101 },
    });
    const served = spans.filter(({ kind }) => kind === SpanKind.SERVER);
    expect(served.map((span) => span.name)).toEqual(Array(3).fill(`GET ${route}`));
    expect(served.map((span) => span.spanContext().spanId).sort()).toEqual(lines.map((line) => line.spanId).sort());

    for (const [id, client] of [...clients, ...clients]) client.send(id);
    for (const [, client] of clients) client.close();
    const logged = (template: string) => events.filter((event) => event.template === template);
    await vi.waitFor(() => expect(logged('Left')).toHaveLength(3));
    expect(logged('Got {text}').map((event) => event.get('correlationId'))).toEqual(
      logged('Got {text}').map((event) => event.get('text')),
    );
    expect(
      logged('Left')
        .map((event) => event.get('correlationId'))
        .sort(),
    ).toEqual(['c-1', 'c-2', 'c-3']);
    expect([events.length, warnings]).toEqual([12, []]);
  });

  test('a refusal is logged with its status', async () => {
    const { events } = registerInMemory();
    connect(await listen(await create()), 'c-1', '/private');
    expect(await waitForRequestLogs(events)).toMatchObject([
      { level: 'info', properties: { correlationId: 'c-1', 'http.response.status_code': 401 } },
    ]);
  });
});

test('under express-ws, messages have the scopes of middleware, and an error is logged', async () => {
  const { events } = registerInMemory();
  const app = expressVersions[1]!.express().set('env', 'test');
  const server = http.createServer(app);
  expressWs(app, server);
  app.use(requestLogging(), (_request, _response, next) => withScope({ user: 'ada' }, next));
  (app as any).ws('/', (socket: WebSocket) => {
    chat(socket);
    addToScope({ room: 7 });
    throw new Error('broken');
  });
  app.use(errorLogging());
  const client = connect(await listen(server), 'c-1', '/');
  await waitForRequestLogs(events);
  if (client.readyState !== WebSocket.OPEN) await once(client, 'open');
  client.send('hello');
  await vi.waitFor(() => expect(events).toHaveLength(3));
  const properties = { correlationId: 'c-1', user: 'ada', room: 7 };
  expect(events.map(({ error, template, properties }) => ({ error, template, properties }))).toMatchObject([
    { error: { message: 'broken' }, properties },
    { properties: { ...properties, 'url.path': '/', 'http.route': '/' } },
    { template: 'Got {text}', properties },
  ]);
});

test('an upgrade whose client leaves before the answer is aborted', async () => {
  const { events } = registerInMemory();
  const onUpgrade = forHttp.upgradeLogging(
    (_request, socket) =>
      void socket
        .resume()
        .on('error', () => undefined)
        .on('end', () => socket.destroy()),
  );
  const server = http.createServer().on('upgrade', onUpgrade);
  const client = connect(await listen(server), 'c-1');
  await once(server, 'upgrade');
  await sleep(1);
  client.terminate();
  expect(await waitForRequestLogs(events)).toMatchObject([
    { level: 'warn', properties: { aborted: true, 'http.response.status_code': 499 } },
  ]);
});
