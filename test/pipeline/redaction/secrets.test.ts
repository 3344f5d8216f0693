import { Writable } from 'node:stream';
import { flush, getLogger, type Options, withScope } from 'spanlog';
import { streamSink } from 'spanlog/sinks';
import { expect, test } from 'vitest';
import { startCollector } from '../../support/collector.ts';
import { collectEvents } from '../../support/events.ts';
import { runProgram } from '../../support/program.ts';
import { hidden, kept, marker } from './corpus.ts';

const log = getLogger('app');
/** Logs as plain JavaScript may, with any number of values. */
const info = log.info as (...args: unknown[]) => void;
const modes = ['mask', 'remove', 'hash'] as const;
const formats = ['pretty', 'simple', 'systemd', 'clef', 'clef-rendered', 'json', 'ecs'] as const;

function logEverywhere(value: unknown) {
  info('{@value}', value);
  withScope({ value }, () => info('In a scope'));
  withScope('Scope {@value}', value, () => info('In a labelled scope'));
  info(Object.assign(new Error('Failed'), { value }));
  info('{json}', JSON.stringify(value));
  if (typeof value === 'string') {
    info(value);
    info(new Error(value));
  } else if (!Array.isArray(value)) {
    info('As properties', value);
    withScope(value as object, () => info('As a scope'));
  }
}

function logged(redact: Options['redact'], ...args: unknown[]) {
  const { events } = collectEvents({ redact });
  info(...args);
  return events[0]!;
}

test.each(modes)('in %s mode, no format shows a secret, wherever it is logged', async (mode) => {
  let output = '';
  const stream = new Writable({ write: (chunk, _, done) => ((output += String(chunk)), done()) });
  // A format sees only the redacted event, so one mode tries them all.
  const used = mode === 'mask' ? formats : (['clef'] as const);
  const sinks = used.map((format) => streamSink({ stream, format, name: format, includeScopes: true }));
  const { events, warnings } = collectEvents({ redact: { mode, hashKey: 'key' }, sinks });
  for (const value of hidden) logEverywhere(value);
  await flush();
  expect(warnings).toEqual([]);
  expect(output.split('In a labelled scope').length).toBeGreaterThan(hidden.length * used.length - 1);
  expect(output.split('\n').filter((line) => line.includes(marker))).toEqual([]);
  expect(events.filter((event) => JSON.stringify(event).includes(marker))).toEqual([]);
});

test('harmless values arrive unchanged', () => {
  // The mode decides only what replaces a secret.
  const { events } = collectEvents();
  for (const value of kept) {
    logEverywhere(value);
    const [own, scoped, , failed, json, message, error] = events.splice(0);
    expect([own!.get('value'), scoped!.get('value'), failed!.error!.value]).toEqual([value, value, value]);
    expect(json!.message).toBe(JSON.stringify(value));
    if (typeof value === 'string') expect([message!.template, error!.message]).toEqual([value, value]);
  }
});

test.each(['remove', 'hash'])('in %s mode, every part of a span is redacted', async (mode) => {
  // The two modes share the corpus between them.
  const isOwn = (_: unknown, index: number) => index % 2 === (mode === 'hash' ? 0 : 1);
  const [secrets, harmless] = [hidden.filter(isOwn), kept.filter(isOwn)];
  const collector = await startCollector();
  await runProgram(
    `import { trace } from '@opentelemetry/api';
    import { register } from 'spanlog/instrumentation';
    register({ redact: { mode: '${mode}', hashKey: 'key', personalData: ['iban'] } });
    const tracer = trace.getTracer('app');
    const context = { traceId: '1'.repeat(32), spanId: '2'.repeat(16), traceFlags: 1 };
    for (const value of ${JSON.stringify([...secrets, 'DE89370400440532013000', ...harmless])}) {
      const text = typeof value === 'string' ? value : JSON.stringify(value);
      const link = Object.freeze({ context, attributes: Object.freeze({ text }) });
      const span = tracer.startSpan(text, { attributes: { text, value }, links: [link] });
      if (value.constructor === Object) span.setAttributes(value);
      span.addEvent(text, { text }).addLink(link).setStatus({ code: 2, message: text });
      span.recordException(new Error(text));
      span.end();
    }`,
    { env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url } },
  );
  expect(collector.spans).toHaveLength(secrets.length + 1 + harmless.length);
  const texts = collector.spans.map((span) => JSON.stringify(span));
  expect(texts.filter((text) => text.includes(marker) || text.includes('0532013000'))).toEqual([]);
  for (const [index, { name, attributes, events, links }] of collector.spans.slice(-harmless.length).entries()) {
    const text = typeof harmless[index] === 'string' ? harmless[index] : JSON.stringify(harmless[index]);
    const linked = links[0].attributes[0].value.stringValue;
    expect([name, attributes.text, events[0].name, linked]).toEqual([text, text, text, text]);
  }
});

test.each([
  ['Server=h;Password=my a&b;Port=1', 'Server=h;Password=*;Port=1'],
  ['Driver={x};Pwd={a;b};UID=u', 'Driver={x};Pwd=*;UID=u'],
  ['body {password:abc} from {user}', 'body {password:*} from {user}'],
  ['Login(user=ada, password=abc)', 'Login(user=ada, password=*)'],
  ['password=abc user=ada; retrying', 'password=* user=ada; retrying'],
  ['password: swordfish for ada', 'password: * for ada'],
  ['Invalid password: swordfish', 'Invalid password: *'],
  ['{"secret":{"a":[1,"}"]},"id":7}', '{"secret":*,"id":7}'],
  ['db:\n  password: |\n    a\n    b\n  host: h', 'db:\n  password: |\n    *\n  host: h'],
  ['postgres://u:a/b#c@h/db?user=a@b', 'postgres://*@h/db?user=a@b'],
  ['Authorization: Digest a="b c", d=e\nHost: h', 'Authorization: *\nHost: h'],
  ['app --password abc --port 1', 'app --password * --port 1'],
  ["insert into u (name, password) values ('ada', 'abc')", "insert into u (name, password) values ('ada', '*')"],
])('only the secret is hidden in %j', (text, safe) => {
  expect([logged({ mask: '*' }, '{text}', text).message, logged({ mask: '*' }, text).message]).toEqual([safe, safe]);
});

test('redacting twice changes nothing more, since spans and early events are', () => {
  for (const redact of [{}, { mode: 'hash', hashKey: 'key' } as const]) {
    const { events } = collectEvents({ redact });
    const once = (value: unknown) => (info('{@value}', value), events.pop()!.get('value'));
    expect(hidden.map(once).map(once)).toEqual(hidden.map(once));
  }
});

test('a number under a secret key is hidden, and so is a private key in a buffer', () => {
  const key = Buffer.from('-----BEGIN PRIVATE KEY-----\nabc');
  const secrets = {
    password: 1,
    otpToken: 123456,
    oneTimeToken: 123456,
    DB_PASS: 1,
    pass: 1234,
    tokens: [123456],
    key,
  };
  expect(Object.values(logged({ mask: '*' }, '', secrets).properties)).toEqual(Array(7).fill('*'));
});

test.each([
  'password={x}',
  'password: {x}',
  'password: {__0}',
  'password={0}',
  'token: {x}',
  'Got token: {x} today',
  'Failed to connect with token: {x}',
  'jwt%3D{x}',
  'Error reading secret: {x}',
  'Authorization: Bot {x}',
  'Cookie: sid={x}; Path=/',
  'Server=h;Password={x} was refused',
  'postgres://ada:{x}@h/db',
  '<Password>{x}</Password>',
  "ALTER USER a WITH PASSWORD '{x}'",
  'app --password {x}',
  'API key provided: {x}',
  'Key (token)=({x}) already exists.',
  'GET /oauth/token: {x}',
])('the hole in %j is hidden, whatever its value looks like', (template) => {
  for (const value of ['permission denied', '$1', 7]) {
    const event = logged({ mask: '*' }, template, value);
    expect([event.template, event.message]).toEqual([template, template.replace(/\{\w+\}/, '*')]);
  }
});

test.each([
  ['Used tokens: {n}', 512, 'abc'],
  ['Failed to refresh token: {reason}', 'connection refused', marker],
  ['GET /oauth/token: {status}', 200, 'abc'],
  ['DB_PASSWORD_REPLICA={x}', 'none', 'hunter2'],
  ['Unexpected token: {found}', 'while', marker],
])('the hole in %j depends on its value', (template, harmless, secret) => {
  const valueOf = (value: unknown) => Object.values(logged({ mask: '*' }, template, value).properties)[0];
  expect([valueOf(harmless), valueOf(secret)]).toEqual([harmless, '*']);
});

test.each(['Authorization: {scheme} {value}', 'Authorization: %s %s', 'Authorization:'])(
  'the credentials after a scheme are hidden in %j',
  (template) => {
    expect(logged({ mask: '*' }, template, 'Bearer', 'abc').message).toBe('Authorization: * *');
  },
);

test('a weak password is hidden under a key with an unknown last word, but not after such words in a message', () => {
  const values = { DB_PASSWORD_REPLICA: 'hunter2', passwordReplica: 123456, text: 'db.password.replica=hunter2' };
  expect(Object.values(logged({ mask: '*' }, '', values).properties)).toEqual(['*', '*', 'db.password.replica=*']);
  expect(logged({}, 'Password hashing took', 'ages').message).toBe('Password hashing took ages');
});

test("the user's own keys hide harmless values too", () => {
  const values = { credentials: 'include', a: { cookie: '0.7.1' }, text: 'credentials=omit' };
  const { properties } = logged({ keys: ['credentials', 'a.cookie'], mask: '*' }, '', values);
  expect(properties).toEqual({ credentials: '*', a: { cookie: '*' }, text: 'credentials=*' });
});

test('a stack is searched even if its frames, or others of their length, were seen before', () => {
  const { events } = collectEvents({ redact: { mask: '*' } });
  const stacks = (secret: string) => [
    'Error: a\n    at run (https://h/a.js?other=abc:1:2)',
    `Error: token=${secret}\n    at run (https://h/a.js?other=abc:1:2)`,
    `Error: a\n    at run (https://h/a.js?token=${secret}&b:1)`,
    `Error: a\n    at run (a.js:1:2)\nCaused by: token=${secret}`,
  ];
  for (const stack of [...stacks('abc'), ...stacks('abc')]) info(Object.assign(new Error('a'), { stack }));
  expect(events.map((event) => event.error!.stack)).toEqual([...stacks('*'), ...stacks('*')]);
});

test('a secret that parses as a hole leaves the other holes and properties as they were', () => {
  const event = logged({ mask: '*' }, { order: 7, user: 'ada' }, `Pwd={${marker}}; {user} {missing}`);
  expect([event.template, event.message]).toEqual(['Pwd=*; {user} {missing}', 'Pwd=*; ada {missing}']);
  expect(event.properties).toEqual({ user: 'ada', order: 7 });
});

test('a secret that parses as the format of a filled hole is dropped from the template', () => {
  const event = logged({}, `body {password:${marker}} {token:l} {total:0.00}`, { id: 1 }, 'a', 2);
  expect(event.template).toBe('body {password} {token:l} {total:0.00}');
});

test('a secret hashes alike under a key and inside text', () => {
  const values = { password: 'abc', a: 'Pwd=abc;', b: '<secret>abc</secret>', c: ['--token', 'abc'] };
  const { properties } = logged({ mode: 'hash', hashKey: 'key' }, '', values);
  expect(JSON.stringify(properties).match(/\[hash:\w+\]/g)).toEqual(Array(4).fill(properties.password));
});
