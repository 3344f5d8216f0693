import { format } from 'node:util';
import { getLogger } from 'spanlog';
import { captureConsole, winstonTransport } from 'spanlog/bridges';
import { expect, onTestFinished, test } from 'vitest';
import winston from 'winston';
import { untypedLog as log } from '../event/every-format.ts';
import { collectEvents } from '../support/events.ts';

const error = new Error('boom');

// Each row has the arguments, the message, the properties and the message of the error, if there is one.
test.for<[unknown[], string, object, string?]>([
  [[{ message: 'hi', room: 7 }, 'Received'], 'Received', { message: 'hi', room: 7 }],
  [[{ message: 'OK', status: 200 }, 'Replied'], 'Replied', { message: 'OK', status: 200 }],
  [[{ message: 'Gone', status: 410 }, 'Failed'], 'Failed', {}, 'Gone'],
  [[[1, 2], 'Got'], 'Got', { value: [1, 2] }],
  [[new Map([['a', 1]]), 'Got'], 'Got', { a: 1 }],
  [[new URL('http://localhost/'), 'Got'], 'Got', { value: 'http://localhost/' }],
  [[{ toJSON: () => ({ id: 1 }) }, 'Order {id}'], 'Order 1', { id: 1 }],
  [['Saved', { toJSON: () => ({ id: 1 }) }], 'Saved', { id: 1 }],
  [['timeout', 'Charge {id} failed', 7], 'Charge 7 failed', { id: 7 }, 'timeout'],
  [['100%sure', 'Charge {id} failed', 7], 'Charge 7 failed', { id: 7 }, '100%sure'],
  [['Loading', '${HOME}/x'], 'Loading ${HOME}/x', { __0: '${HOME}/x' }],
  [['Cannot load', '${HOME}/x', error], 'Cannot load ${HOME}/x', { __0: '${HOME}/x' }, 'boom'],
  [[3, 'items processed'], '3 items processed', { __0: 3, __1: 'items processed' }],
  [[true, 'use {braces}'], 'true use {braces}', { __0: true, __1: 'use {braces}' }],
  [[3, 'Order {id}', 7], 'Order 7', { value: 3, id: 7 }],
  [['{name}={value}', 'color', 'red'], 'color=red', { name: 'color', value: 'red' }],
  [['{kind} is {state}', 'token', 'old'], 'token is old', { kind: 'token', state: 'old' }],
  [['Route %s', '/users/{id}'], 'Route /users/{id}', { __0: '/users/{id}' }],
  [['Route:', '/users/{id}'], 'Route: /users/{id}', { __0: '/users/{id}' }],
  [[{ msg: 'hello {x}', orderId: 7 }], 'hello {x}', { orderId: 7 }],
  [[{ message: 'hello', orderId: 7 }], 'hello', { orderId: 7 }],
  [[{ orderId: 7 }], '{"orderId":7}', { value: { orderId: 7 } }],
  [[{ id: 1 }, 'Took %d ms', 7], 'Took 7 ms', { id: 1, __0: 7 }],
  [['Paid %d', 5, { id: 1 }, error], 'Paid 5', { __0: 5, id: 1 }, 'boom'],
  [['Got %o', { id: 1 }], 'Got {"id":1}', { __0: { id: 1 } }],
  [['Failed: %s', error], 'Failed: Error: boom', { __0: expect.anything() }, 'boom'],
  [['Failed:', error], 'Failed:', {}, 'boom'],
  [['Failed:', { id: 1 }], 'Failed:', { id: 1 }],
  [['Failed', error, { id: 1 }], 'Failed', { __0: expect.anything(), id: 1 }, 'boom'],
  [['Retrying', undefined], 'Retrying', {}],
  [['Refreshed token', { id: 1 }], 'Refreshed token', { id: 1 }],
  [['{a} %s', 1, 2], '1 %s', { a: 1, __1: 2 }],
  [['GET /caf%c3%a9%df%80', 200], 'GET /caf%c3%a9%df%80 200', { __0: 200 }],
  [["50%off LIKE '%foo'", { id: 1 }, error], "50%off LIKE '%foo'", { id: 1 }, 'boom'],
])('%j', ([args, message, properties, errorMessage]) => {
  const { events, warnings } = collectEvents();
  log.info(...args);
  const [event] = events;
  expect([event!.message, event!.properties, event!.error?.message]).toEqual([message, properties, errorMessage]);
  expect(warnings).toEqual([]);
});

test.for<unknown[]>([
  ['%s is %d, %i or %f', 'a', '1.5', 2.7, '3.5kg'],
  ['%sms %j %s', 5, 'a"b', undefined],
  ['100%% of %s', 'it'],
  ['100%% done'],
  ['100% done', 1],
  ['%s and %s', 'one'],
  ['%cRed %s', 'color: red', 'text'],
  ['{"a":{"b":%d}}', 1],
  ['Started', 1, 'of', null, true],
])('%j prints what console.log does', (args) => {
  const { events } = collectEvents();
  log.info(...args);
  expect(events[0]!.message).toBe(format(...args));
});

test.for(['warn', 'error', 'fatal'] as const)('at %s, a primitive before the template was thrown', (level) => {
  const { events } = collectEvents();
  log[level]('timeout', 'Charge {id} failed', 7);
  log[level](404, 'Failed');
  expect(events.map((event) => event.error?.message)).toEqual(['timeout', '404']);
});

test.for(['mask', 'remove', 'hash'] as const)('a hole may hold the secret key of the next, in the mode %s', (mode) => {
  const { events } = collectEvents({ redact: { mode, hashKey: 'k' } });
  log.info('{name}={value}', 'password', 'h1dd3n');
  log.info('Header "{1}": "{0}"', 'h1dd3n', 'X-Api-Key', { id: 1 });
  log.info(error, '{name} = {@value}', 'cookies', { sid: 'h1dd3n' });
  log.info({ name: 'token', value: 'h1dd3n' }, '{name}: {value}');
  expect(events).toHaveLength(4);
  expect(JSON.stringify(events)).not.toContain('h1dd3n');
});

test('calls with one format share a template', () => {
  const { events } = collectEvents();
  log.info('Took %d ms', 7);
  expect(events[0]!.template).toBe('Took {__0} ms');
});

const secret = 'my h1dd3n {x}';
const secretCalls: unknown[][] = [
  ['password=%s', secret],
  ['password:', secret],
  ['password', secret],
  ['token: %j', secret],
  ['API key:', secret],
  ['user:', 'ada', 'password:', secret],
  ['%s=%s', 'password', secret],
  ['{"secret":"%s"}', secret],
  ['ssn:', [secret]],
];

test.for(['mask', 'remove', 'hash'] as const)('a value after a secret key is hidden in the mode %s', (mode) => {
  const { events } = collectEvents({ redact: { mode, hashKey: 'k', keys: ['ssn'] } });
  onTestFinished(captureConsole());
  const calls = [...secretCalls, ['cookies:', { sid: secret }], ['User {id} password=%s', 7, secret]];
  for (const args of calls) log.info(...args);
  for (const args of calls.slice(0, -1)) console.log(...args);
  log.info({ id: 1 }, 'Authorization: Bearer %s', secret);
  getLogger().asPino().info('password=%s', secret);
  winston.createLogger({ transports: [winstonTransport()] }).info('password:', secret);
  expect(events).toHaveLength(2 * calls.length + 2);
  expect(events.map((event) => JSON.stringify(event)).filter((text) => text.includes('h1dd3n'))).toEqual([]);
});

test('the mask takes the place of the secret, unless redaction is off', () => {
  const masked = collectEvents();
  log.info('password=%s', 'p');
  const plain = collectEvents({ redact: false });
  log.info('password=%s', 'p');
  expect([masked.events[0]!.message, plain.events[0]!.message]).toEqual(['password=[REDACTED]', 'password=p']);
});

test('the credentials after an authorization scheme are hidden in a console call', () => {
  const { events } = collectEvents();
  onTestFinished(captureConsole());
  console.log('Authorization:', 'Bearer', 'swordfish', 'sent');
  console.log('Authorization: %s %s', 'Bot', 'swordfish');
  expect(events.map(({ message }) => message.replaceAll('[REDACTED]', '*').replace('* *', '*'))).toEqual([
    'Authorization: * sent',
    'Authorization: *',
  ]);
});
