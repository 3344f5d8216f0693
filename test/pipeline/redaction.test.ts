import { addToScope, configure, getLogger, type Options, withScope } from 'spanlog';
import { expect, test } from 'vitest';
import { startCollector } from '../support/collector.ts';
import { collectEvents } from '../support/events.ts';
import { runProgram } from '../support/program.ts';

const log = getLogger('app');
const mask = '[REDACTED]';

function logged(call: () => void, redact?: Options['redact']) {
  const { events } = collectEvents({ redact });
  call();
  return events[0]!;
}

test.each(
  'password PASSWORD db_password DBPASSWORD passwordHash password2 accessToken refresh-token tokens clientSecret secretKey aws_secret_access_key API-Key apiKey x-api-key Authorization proxy-authorization Cookie set-cookie privateKey credentials http.request.header.authorization'.split(
    ' ',
  ),
)('the key %s is secret at any depth', (key) => {
  const event = logged(() => log.info('Saved', { [key]: 's3', deep: [{ inner: new Map([[key, ['s3']]]) }] }));
  expect(event.properties).toEqual({ [key]: mask, deep: [{ inner: { [key]: mask } }] });
});

test.each('tokenCount tokenType tokenizer secretary author passwordLength cookiePolicy key keyboard monkey'.split(' '))(
  'the key %s is not',
  (key) => {
    expect(logged(() => log.info('Saved', { [key]: 'plain' })).properties).toEqual({ [key]: 'plain' });
  },
);

test('flags and counts of tokens are kept', () => {
  const kept = { hasPassword: true, token: null, max_tokens: 4096 };
  expect(logged(() => log.info('Saved', { ...kept, password: 1234 })).properties).toEqual({ ...kept, password: mask });
});

test.each([
  ['Bearer abc.DEF-1', 'Bearer *'],
  ['sent bearer abc123==, twice', 'sent bearer *, twice'],
  ['Authorization: Basic dTpw\r\nHost: a', 'Authorization: *\r\nHost: a'],
  ['header was Basic dXNlcjpwdw==', 'header was Basic *'],
  ['postgres://ada:p@ss@db:5432/shop', 'postgres://*@db:5432/shop'],
  ['/pay?id=1&token=abc&next=2', '/pay?id=1&token=*&next=2'],
  ['https://a/b?sig=abc&X-Amz-Signature=def', 'https://a/b?sig=*&X-Amz-Signature=*'],
  ['next=%2Fa%3Faccess_token%3Dabc', 'next=%2Fa%3Faccess_token%3D*'],
  ['user[password]=abc&user[name]=ada', 'user[password]=*&user[name]=ada'],
  ['Server=db;Password=abc;Port=1', 'Server=db;Password=*;Port=1'],
  ['{"password":"a \\" b","secret": 12,"user":"ada"}', '{"password":"*","secret": *,"user":"ada"}'],
  ['{\\"apiKey\\":\\"abc\\"}', '{\\"apiKey\\":\\"*\\"}'],
  ["{ token: 'abc', user: 'ada' }", "{ token: '*', user: 'ada' }"],
  ['{"password":"cut sho', '{"password":"*'],
  ['Cookie: a=1; b=2\nHost: a', 'Cookie: *\nHost: a'],
  ['got eyJhbGciOiJub25lIn0.eyJzdWIiOiIxIn0.c2ln', 'got *'],
])('inside a string: %s', (text, safe) => {
  expect(logged(() => log.info('{text}', text), { mask: '*' }).message).toBe(safe);
});

test.each([
  'Bearer token missing',
  'basic plan',
  'Unexpected token: }',
  'http://auth-token:8080/a?tokenCount=3',
  'mail ada@example.com, see https://example.com/@ada',
  'at verify (/app/token.js:12:3)',
  '{"max_tokens":100,"secret":null}',
])('left as it is: %s', (text) => {
  expect(logged(() => log.info('{text}', text)).message).toBe(text);
});

test('a hole is secret by its name or its place, and so is text in the template itself', () => {
  const { events } = collectEvents();
  log.info('{user} used {password}', 'ada', 's3');
  log.info('Authorization: Bearer {value} for {user}', 's3', 'ada');
  log.info('GET /a?token={value}&page={page}', 's3', 2);
  log.info('Calling https://ada:s3@host/{path} {{now}}', 'a');
  expect(events.map((event) => event.message)).toEqual([
    `ada used ${mask}`,
    `Authorization: Bearer ${mask} for ada`,
    `GET /a?token=${mask}&page=2`,
    `Calling https://${mask}@host/a {now}`,
  ]);
  expect(JSON.stringify(events)).not.toContain('s3');
});

test('scopes, children, static properties, enrichers and errors are covered', () => {
  const child = log.child({ ssn: 's3' });
  const { events } = collectEvents({
    redact: ['ssn'],
    properties: { apiKey: 's3' },
    enrich: [() => ({ cookie: 's3' })],
  });
  const error = Object.assign(new Error('GET /a?token=s3 failed', { cause: new Error('Bearer s3') }), {
    rawHeaders: ['Cookie', 's3'],
  });
  withScope('Session {sessionToken}', 's3', () => {
    addToScope({ secret: 's3' });
    child.error(error);
  });
  expect(events[0]).toMatchObject({ message: `GET /a?token=${mask} failed`, scopes: [`Session ${mask}`] });
  expect(Object.keys(events[0]!.properties).sort()).toEqual(['apiKey', 'cookie', 'secret', 'sessionToken', 'ssn']);
  expect(JSON.stringify(events)).not.toContain('s3');
});

test("users' keys match whole words and paths, and their patterns match text", () => {
  const event = logged(
    () =>
      log.info('{note}', 'card 4111-1111 pin=12 id:abc', {
        cardPin: 1,
        spin: 2,
        user: { email: 'a' },
        shop: { email: 'b' },
        x_internal: 3,
      }),
    { keys: ['pin', 'user.email', /^x_/], patterns: [/\d{4}-\d{4}/, 'id:(\\w+)'], mask: '*' },
  );
  expect(event.properties).toEqual({
    note: 'card * pin=* id:*',
    cardPin: '*',
    spin: 2,
    user: { email: '*' },
    shop: { email: 'b' },
    x_internal: '*',
  });
});

test('remove leaves the key out, also where a scope has it', () => {
  const event = logged(
    () => withScope({ password: 's3' }, () => log.info('Used {password}', 's3', { a: { token: 's3', b: 1 } })),
    { mode: 'remove' },
  );
  expect([event.message, event.properties]).toEqual(['Used {password}', { a: { b: 1 } }]);
});

test('hash gives equal secrets equal hashes, but only under the same key', () => {
  const marks = (hashKey: string) =>
    Object.values(
      logged(() => log.info('', { token: 'a', secret: 'a', password: 'b' }), { mode: 'hash', hashKey }).properties,
    );
  const [first, same, other] = marks('one');
  expect(first).toMatch(/^\[hash:[\da-f]{16}\]$/);
  expect([same === first, other === first, marks('two')[0] === first]).toEqual([true, false, false]);
  expect(() => configure({ redact: { mode: 'hash' } })).toThrow('redact.hashKey is required');
});

test('it can be switched off, or kept to your own keys', () => {
  const properties = { password: 'a', url: 'http://u:p@h', ssn: 'b' };
  expect(logged(() => log.info('', properties), false).properties).toEqual(properties);
  expect(logged(() => log.info('', properties), { defaults: false, keys: ['ssn'] }).properties).toEqual({
    ...properties,
    ssn: mask,
  });
});

test('no sink, message or span holds a secret from a real failed axios call, and the error is unchanged', async () => {
  const collector = await startCollector();
  const { stdout } = await runProgram(
    `import axios from 'axios';
    import express from 'express';
    import { getLogger } from 'spanlog';
    import { register } from 'spanlog/instrumentation';
    import { errorLogging, requestLogging } from 'spanlog/express';
    register();
    const log = getLogger('app');
    const secret = ['hun', 'ter2'].join('');
    const app = express().use(requestLogging({ headers: ['authorization', 'cookie'], bodies: true }), express.json());
    app.post('/pay', (req) => { throw new Error('Refused ' + req.url); });
    app.use(errorLogging(), (error, req, res, next) => res.status(500).set('set-cookie', 'id=' + secret).json({ token: secret }));
    const server = app.listen(0, '127.0.0.1', async () => {
      const url = 'http://127.0.0.1:' + server.address().port + '/pay?token=' + secret;
      const headers = { Authorization: 'Bearer ' + secret, Cookie: 'id=' + secret };
      const error = await axios.post(url, { password: secret }, { headers }).catch((error) => error);
      await (await fetch(url, { method: 'POST' })).text();
      log.error(error, 'Could not pay with {password}', secret);
      log.warn('Nested {@result}', { error });
      log.info('Unchanged: {isUnchanged}', error.config.headers.Authorization === headers.Authorization);
      server.close();
      server.closeAllConnections();
    });`,
    { env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url } },
  );
  expect(collector.logs.at(-1)?.body).toBe('Unchanged: true');
  expect(collector.spans.map((span) => span.attributes['url.full'] ?? span.attributes['url.query'])).toEqual(
    Array(4).fill(expect.stringContaining(`token=${mask}`)),
  );
  expect(stdout + collector.requests.map(({ body }) => body).join()).not.toContain('hunter2');
});
