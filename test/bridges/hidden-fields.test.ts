import { inspect } from 'node:util';
import mongoose from 'mongoose';
import pino from 'pino';
import { getLogger } from 'spanlog';
import { captureConsole, pinoDestination, winstonTransport } from 'spanlog/bridges';
import { describe, expect, onTestFinished, test } from 'vitest';
import winston from 'winston';
import { collectEvents } from '../support/events.ts';

const hidden = 'h1dd3n';

class User {
  name = 'ada';
  notes = hidden;
  toJSON() {
    return { name: this.name };
  }
}

class ApiError extends Error {
  status = 500;
  response = { ssn: hidden };
  constructor(cause: unknown = new Error(hidden)) {
    super('bad', { cause });
  }
  toJSON() {
    return { status: this.status };
  }
}

const schema = new mongoose.Schema(
  { name: String, notes: String },
  { toJSON: { transform: (_, { name }) => ({ name }) } },
);
const Account = mongoose.model('Account', schema);
const account = () => new Account({ name: 'ada', notes: hidden });

function onlyEvent(run: () => unknown) {
  const { events, warnings } = collectEvents({ level: 'trace' });
  run();
  expect([events.length, warnings]).toEqual([1, []]);
  expect(JSON.stringify(events)).not.toContain(hidden);
  return events[0]!;
}

describe.for([
  ['no format', undefined],
  ['format.errors', winston.format.errors({ stack: true, cause: true })],
] as const)('winston with %s', ([, format]) => {
  const create = (defaultMeta?: object) =>
    winston.createLogger({ format, defaultMeta, transports: [winstonTransport()] });

  test.for<(logger: winston.Logger, error: any) => unknown>([
    (logger, error) => logger.error(error),
    (logger, error) => logger.error(error, { orderId: 1 }),
    (logger, error) => logger.error({ message: error }),
    (logger, error) => logger.child({}).error(error),
    (logger, error) => logger.child({}).child({}).log('error', error),
    (logger, error) => logger.child({}).error('Failed', error),
  ])("an error's toJSON applies in %s", (call) => {
    const event = onlyEvent(() => call(create({ service: 'shop' }), new ApiError()));
    expect(event).toMatchObject({ error: { message: 'bad', status: 500 }, properties: { service: 'shop' } });
  });

  test('so it does in a child that is older than the transport', () => {
    const logger = winston.createLogger({ format });
    const child = logger.child({});
    logger.add(winstonTransport());
    expect(onlyEvent(() => child.error(new ApiError())).error).toMatchObject({ status: 500 });
  });

  test.for([() => new User(), account, () => ({ name: 'ada', notes: hidden, toJSON: () => ({ name: 'ada' }) })])(
    'the toJSON of defaultMeta and of bindings applies: %s',
    (meta) => {
      for (const logger of [create(meta()), create(meta()).child({}), create().child(meta()).child({})]) {
        expect(onlyEvent(() => logger.info('Hi', { id: 1 })).properties).toEqual({ name: 'ada', id: 1 });
        expect(onlyEvent(() => logger.info('Hi', { notes: 'mine' })).properties.notes).toBe('mine');
        expect(onlyEvent(() => logger.error(new Error('plain'))).properties).toEqual({ name: 'ada' });
      }
    },
  );
});

describe('the console', () => {
  const inspected = (shown: unknown) => ({ notes: hidden, [inspect.custom]: () => shown });
  const manyRows = [...Array.from({ length: 1000 }, () => ({ id: 1 })), { password: hidden }];

  test.for<[() => void, string]>([
    [() => console.table([{ user: 'ada', password: hidden }]), '[REDACTED]'],
    [() => console.table({ password: hidden }), '[REDACTED]'],
    [() => console.table(new Map([['password', hidden]])), '[REDACTED]'],
    [() => console.table([new User(), account()], ['name', 'notes']), 'ada'],
    [() => console.table(manyRows), 'id'],
    [() => console.table(new Set([new User()]).values()), '[User]'],
    [() => console.log(new Map([[1, new User()]]).values()), '[User]'],
    [() => console.log(new Map([['ada', account()]]).keys()), 'ada'],
    [() => console.log(new Map([['password', hidden]]).entries()), '[Map Iterator]'],
    [() => console.log({ all: new Set([account()]).values() }), '[Set Iterator]'],
    [() => console.assert(false, account()), 'Assertion failed: {'],
    [() => console.assert(false, 'user %s', account()), 'ada'],
    [() => console.log(inspected('safe')), 'safe'],
    [() => console.log({ password: 'p', user: inspected('safe') }), 'safe'],
    [() => console.log(inspected({ id: 7, password: hidden })), 'id: 7'],
    [() => console.log({ id: 7, [Symbol('user')]: account() }), 'id: 7'],
    [() => console.log(Object.assign([7], { user: new User() })), '[ 7 ]'],
    [() => console.dir(account(), { depth: null }), 'ada'],
    [() => console.trace(account()), 'ada'],
    [() => (console.group(account()), console.groupEnd()), 'ada'],
    [() => (console.time('load'), console.timeLog('load', account())), 'ada'],
  ])('%s', ([call, text]) => {
    onTestFinished(captureConsole());
    expect(onlyEvent(call).message).toContain(text);
  });
});

describe('pino', () => {
  const holder = (inner: unknown) => Object.assign(new Error('outer'), { inner });

  test.for<pino.LoggerOptions>([{}, { redact: ['err.stack', 'err.*.stack'] }, { hooks: { streamWrite: String } }])(
    'a cause that toJSON hides stays out of inner errors: %j',
    (options) => {
      const logger = pino(options, pinoDestination());
      for (const inner of [new ApiError(), new ApiError({ message: hidden })]) {
        onlyEvent(() => logger.error(inner));
        onlyEvent(() => logger.error(new Error('outer', { cause: inner })));
        const all = onlyEvent(() => logger.error(new AggregateError([holder(inner)], 'all')));
        expect(all.error).toMatchObject({ errors: [{ inner: { message: 'bad', status: 500 } }] });
      }
      onlyEvent(() => logger.error(holder(Object.assign(new User(), { message: 'hi' }))));
    },
  );

  test.for([{ code: 7 }, { message: 'm' }, 'timeout', [1], Object.assign(new Error('refused'), { port: 5432 })])(
    'the cause %j is kept as in a direct call',
    (cause) => {
      const error = new Error('outer', { cause });
      const expected = onlyEvent(() => getLogger().error(error)).error;
      const serializers = { err: pino.stdSerializers.err };
      const loggers = [pino(pinoDestination()), pino({ redact: ['*.card'] }, pinoDestination())];
      for (const logger of [...loggers, getLogger().asPino<pino.Logger>().child({}, { serializers })]) {
        expect(onlyEvent(() => logger.error(error)).error).toEqual(expected);
        expect(onlyEvent(() => logger.error({ error })).error).toEqual(expected);
        expect(onlyEvent(() => logger.error(new AggregateError([error]))).error?.errors).toEqual([expected]);
      }
    },
  );

  test.for<pino.LoggerOptions>([
    { redact: ['err.cause.card', 'err.cause.errors[*].message'] },
    { serializers: { err: ({ message, stack }) => ({ message, stack }) } },
  ])('what the logger keeps out of a cause stays out: %j', (options) => {
    const cause = Object.assign(new AggregateError([new Error(hidden)]), { card: hidden, id: 1n });
    const { events } = collectEvents();
    pino(options, pinoDestination()).error(new Error('outer', { cause }));
    expect(events[0]!.error?.message).toBe('outer');
    expect(inspect(events, { depth: null })).not.toContain(hidden);
  });
});
