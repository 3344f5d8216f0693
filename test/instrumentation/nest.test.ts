import 'reflect-metadata';
import { Controller, Get, Logger, Module, NotFoundException, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { SpanStatusCode } from '@opentelemetry/api';
import { withScope } from 'spanlog';
import * as forFastify from 'spanlog/fastify';
import { requestLogging, SpanlogLogger } from 'spanlog/nest';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { registerInMemory, sendRaw } from './support/service.ts';

describe('SpanlogLogger', () => {
  const error = new TypeError('broken: badly');
  const captured = { type: 'TypeError', message: 'broken: badly', stack: error.stack };
  const orders = new Logger('Orders');

  function setup(level: 'trace' | 'info' = 'trace') {
    const logger = new SpanlogLogger();
    Logger.overrideLogger(logger);
    return { ...registerInMemory({ level, sdk: false }), logger };
  }

  test('Nest’s levels are mapped, and its context is the category', () => {
    const { events } = setup();
    for (const method of ['verbose', 'debug', 'log', 'warn', 'error', 'fatal'] as const) orders[method]('Hi');
    expect(events.map(({ level, category, message, error }) => [level, category, message, error])).toEqual(
      ['trace', 'debug', 'info', 'warn', 'error', 'fatal'].map((level) => [level, 'Orders', 'Hi', undefined]),
    );
  });

  test.each<[() => void, object]>([
    [
      () => orders.log('Mapped {/users/:id, GET} {{a}} {b}', { b: 1 }),
      { message: 'Mapped {/users/:id, GET} {{a}} {b}', properties: { b: 1 } },
    ],
    [() => Logger.log('Hi'), { category: 'nest', message: 'Hi' }],
    [() => Logger.error('Failed', 'Billing'), { category: 'Billing', message: 'Failed', error: undefined }],
    [() => Logger.error('Failed', error.stack), { category: 'nest', message: 'Failed', error: captured }],
    [() => orders.error('Failed', error.stack), { category: 'Orders', message: 'Failed', error: captured }],
    [() => orders.fatal('Failed', error.stack), { message: 'Failed', error: captured }],
    [() => orders.error('Failed', 'no frames'), { message: 'Failed', error: { stack: 'no frames' } }],
    [() => orders.error('Failed', error), { message: 'Failed', error: captured }],
    [() => orders.error(error), { category: 'Orders', message: 'broken: badly', error: captured }],
    [() => orders.error(error, 'while paying'), { message: 'broken: badly while paying', error: captured }],
    [
      () => orders.warn('Paid', 3, 'times', { a: 1 }, { b: 2 }),
      { message: 'Paid 3 times', properties: { a: 1, b: 2 } },
    ],
    [() => orders.log({ message: 'Paid {id}', id: 7 }), { message: 'Paid {id}', properties: { id: 7 } }],
    [() => orders.log([1, 2]), { properties: { value: [1, 2] } }],
    [() => orders.log(() => 'Lazy'), { message: 'Lazy' }],
    [() => orders.log(Logger), { message: 'Logger' }],
  ])('%s', (call, expected) => {
    const { events, warnings } = setup();
    call();
    expect([events, warnings]).toMatchObject([[expected], []]);
  });

  test('a lazy message is not evaluated below the level, and one that throws is reported', () => {
    const { warnings } = setup('info');
    const message = vi.fn(() => {
      throw error;
    });
    orders.debug(message);
    expect(message).not.toHaveBeenCalled();
    orders.log(message);
    expect(warnings).toEqual([expect.stringContaining('broken')]);
  });

  test('setLogLevels and setContext work as on Nest’s own logger', () => {
    const { events, logger } = setup();
    logger.setLogLevels(['warn']);
    logger.setContext('Billing');
    for (const method of ['log', 'warn', 'error'] as const) logger[method]('Hi');
    expect(events.map(({ level, category }) => `${level} ${category}`)).toEqual(['warn Billing', 'error Billing']);
  });
});

class Users {
  save() {
    new Logger(Users.name).log('Saved');
  }
  broken() {
    return withScope({ tenant: 'acme' }, () => Promise.reject(new Error('broken')));
  }
  missing() {
    throw new NotFoundException();
  }
}
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- A Nest module is an empty class.
class Shop {}
// The decorators are called by hand, so that the test needs no compiler support for them.
for (const [name, decorate] of [
  ['save', Post(':id')],
  ['broken', Get('broken')],
  ['missing', Get('missing')],
] as const)
  decorate(Users.prototype, name, Object.getOwnPropertyDescriptor(Users.prototype, name)!);
Controller('orgs/:org/users')(Users);
Module({ controllers: [Users] })(Shop);

const platforms = {
  Express: async () => (await NestFactory.create(Shop, { logger: new SpanlogLogger() })).use(requestLogging()),
  async Fastify() {
    const app = await NestFactory.create<NestFastifyApplication>(Shop, new FastifyAdapter(), {
      logger: new SpanlogLogger(),
    });
    await app.register(forFastify.requestLogging());
    return app;
  },
};

describe.each(Object.entries(platforms))('a Nest app on %s', (_, create) => {
  async function send(path: string, body: string[] = []) {
    const { events, spans } = registerInMemory();
    const app = (await create()).setGlobalPrefix('api');
    onTestFinished(() => app.close());
    await app.listen(0, '127.0.0.1');
    const startUp = events.splice(0);
    const lines = ['X-Correlation-ID: c-1', 'Content-Type: application/json'];
    const { status, id } = await sendRaw(`${await app.getUrl()}/api/orgs/acme/users${path}`, lines, body);
    expect([id, ...events.map((event) => event.get('correlationId'))]).toEqual(Array(events.length + 1).fill('c-1'));
    return { startUp, events, spans, status };
  }

  test('its lines are correlated, and the request ends with the full route', async () => {
    const { startUp, events, spans } = await send('/7', ['{', '}']);
    expect(startUp.map(({ message }) => message)).toContain('Mapped {/api/orgs/:org/users/:id, POST} route');
    expect(events).toMatchObject([
      { category: 'Users', message: 'Saved' },
      { properties: { 'http.route': '/api/orgs/:org/users/:id', 'http.response.status_code': 201 } },
    ]);
    expect(spans.map(({ name }) => name)).toEqual(['POST /api/orgs/:org/users/:id']);
  });

  test('an unhandled error is recorded once, on the log and the span', async () => {
    const { events, spans } = await send('/broken');
    expect(events).toMatchObject([
      { level: 'error', error: { message: 'broken' }, properties: { tenant: 'acme' } },
      { level: 'error', error: undefined, properties: { 'http.response.status_code': 500, tenant: 'acme' } },
    ]);
    expect(spans).toMatchObject([{ status: { code: SpanStatusCode.ERROR }, events: [{ name: 'exception' }] }]);
  });

  test('an HttpException sets the status and is not recorded as an error', async () => {
    expect(await send('/missing')).toMatchObject({ status: 404, events: [{ level: 'info' }], spans: [{ events: [] }] });
  });
});
