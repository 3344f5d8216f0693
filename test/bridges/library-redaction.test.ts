import pino from 'pino';
import { pinoDestination, winstonTransport } from 'spanlog/bridges';
import { expect, test } from 'vitest';
import winston from 'winston';
import { collectEvents } from '../support/events.ts';

const hidden = 'h1dd3n';
const failure = () => new TypeError(`card ${hidden}`);
const wrapper = () => new Error('outer', { cause: failure() });
const scrub = (text: unknown) => String(text).replaceAll(hidden, '*');

test.for<[string, pino.LoggerOptions, () => object]>([
  ['a path', { redact: ['failure.message'] }, () => ({ failure: failure() })],
  ['a wildcard', { redact: ['*.message'] }, () => ({ failure: failure() })],
  ['all fields', { redact: ['failure.*'] }, () => ({ failure: wrapper() })],
  ['an array', { redact: ['job.all[*].message'] }, () => ({ job: { all: [failure()] } })],
  ['a cause', { redact: ['failure.cause.message'] }, () => ({ failure: wrapper() })],
  ['the cause of err', { redact: ['err.cause'] }, () => ({ err: wrapper() })],
  ['the message of err', { redact: ['err.message'] }, () => ({ err: failure() })],
  ['remove', { redact: { paths: ['*.message'], remove: true } }, () => ({ failure: failure(), err: failure() })],
  ['a censor', { redact: { paths: ['failure.message'], censor: scrub } }, () => ({ failure: failure() })],
  ['a censor of err', { redact: { paths: ['err.message', 'err.stack'], censor: scrub } }, () => ({ err: wrapper() })],
  ['nestedKey', { redact: ['failure.message'], nestedKey: 'data' }, () => ({ failure: failure() })],
  ['a serializer', { serializers: { job: () => ({ failure: {} }) } }, () => ({ job: { failure: failure() } })],
  ['a formatter', { formatters: { log: () => ({ failure: { id: 1 } }) } }, () => ({ failure: failure() })],
  ['a hook', { hooks: { streamWrite: scrub } }, () => ({ failure: failure(), err: wrapper() })],
  ['a field of toJSON', { redact: ['card'] }, () => ({ toJSON: () => ({ card: hidden }) })],
])('what pino keeps out stays out: %s', ([, options, fields]) => {
  const { events, warnings } = collectEvents();
  pino(options, pinoDestination()).child({}).error(fields(), 'Failed');
  expect([events.length, warnings]).toEqual([1, []]);
  expect(JSON.stringify(events)).not.toContain(hidden);
});

test("an error keeps what pino's redact does not name", () => {
  const { events } = collectEvents();
  const error = failure();
  pino({ redact: ['*.password'] }, pinoDestination()).error({ error }, 'Failed');
  pino({ redact: ['error.message'] }, pinoDestination()).error({ error }, 'Failed');
  expect(events.map((event) => event.error)).toEqual([
    { type: 'TypeError', message: error.message, stack: error.stack },
    { type: 'TypeError', message: '[Redacted]', stack: error.stack!.replace(error.message, '[Redacted]') },
  ]);
});

test.for<[Record<string, number>, boolean, string]>([
  [{ chatter: 100, info: 200, audit: 350, warning: 400, alarm: 450 }, true, 'debug info info warn warn'],
  [{ chatter: 100, info: 200, audit: 350, warning: 400, alarm: 450 }, false, 'debug info info warn warn'],
  [{ debug: 1, audit: 2, error: 3, alarm: 4 }, true, 'debug debug error error'],
  [{ chatter: 5, audit: 35, alarm: 70 }, false, 'trace info fatal'],
  [{ chatter: 100, audit: 200 }, true, 'info info'],
])("pino's levels %j are ranked (only these: %s)", ([customLevels, useOnlyCustomLevels, expected]) => {
  const { events } = collectEvents({ level: 'trace' });
  const names = Object.keys(customLevels);
  const logger = pino({ customLevels, useOnlyCustomLevels, level: names[0] }, pinoDestination());
  for (const name of names) logger[name]!('text');
  expect(events.map((event) => event.level).join(' ')).toBe(expected);
});

test("what winston's formats censor or remove of an error stays out", () => {
  const { events } = collectEvents();
  const censor = winston.format((info) => {
    delete info.card;
    return Object.assign(info, { message: scrub(info.message), holder: '*' });
  });
  const logger = winston.createLogger({ format: censor(), transports: [winstonTransport()] });
  const error = () => Object.assign(failure(), { card: hidden, holder: hidden, code: 'E1' });
  logger.error('Failed', error());
  logger.error(error());
  const stack = expect.stringMatching(/^TypeError: card \*\n +at /);
  const expected = { type: 'TypeError', message: 'card *', stack, holder: '*', code: 'E1' };
  expect(events.map((event) => event.error)).toEqual([expected, expected]);
  expect(JSON.stringify(events)).not.toContain(hidden);
});
