import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import { configure, getLogger, type RedactOptions, withScope } from 'spanlog';
import { expect, test } from 'vitest';
import { collectEvents } from '../../support/events.ts';
import { projectRoot, startNode } from '../../support/program.ts';
import { registerIn } from '../../support/register-in-folder.ts';
import { temporaryProject } from '../../support/temporary-project.ts';

const log = getLogger('app');
const personalData = ['email', 'card', 'iban', 'phone', 'ip'] as const;

function redacted(value: unknown, redact: RedactOptions = { personalData, mask: '*' }) {
  const { events } = collectEvents({ redact });
  log.info('{@value}', value);
  return events[0]!.get('value');
}

/** Each row has the spellings of one value. The rows are model-labelled. */
const spellings = [
  [
    'email',
    'ada.l+shop@example.co.uk',
    'Ada.L+Shop@EXAMPLE.co.uk',
    'ada.l%2Bshop%40example.co.uk',
    'ada.l%252Bshop%2540example.co.uk',
  ],
  ['email', "o'neil@163.com"],
  ['email', 'jürgen@müller.de', 'JÜRGEN@MÜLLER.DE', 'j%C3%BCrgen%40m%C3%BCller.de'],
  [
    'card',
    '4111111111111111',
    '4111 1111 1111 1111',
    '4111-1111-1111-1111',
    '4111+1111+1111+1111',
    '4111%201111%201111%201111',
  ],
  ['card', '378282246310005', '3782 822463 10005'],
  ['card', '2223003122003222'],
  ['card', '6205500000000000004', '6205 5000 0000 0000 004'],
  ['iban', 'DE89370400440532013000', 'DE89 3704 0044 0532 0130 00', 'de89370400440532013000'],
  ['iban', 'FR1420041010050500013M02606', 'fr14 2004 1010 0505 0001 3m02 606'],
  ['iban', 'BE68539007547034', 'BE68 5390 0754 7034', 'BE68+5390+0754+7034', 'BE68%205390%200754%207034'],
  ['phone', '+14155552671', '+1 (415) 555-2671', '+1.415.555.2671', '%2B14155552671'],
  [
    'phone',
    '+442079460958',
    '+44 (0)20 7946 0958',
    '(+44) 20 7946 0958',
    '%2B44+20+7946+0958',
    '%252B44%2B20%2B7946%2B0958',
  ],
  ['phone', '+33612345678', '+33 6 12 34 56 78'],
  ['ip', '203.0.113.7', '203.000.113.007', '::ffff:203.0.113.7', '::FFFF:cb00:7107'],
  ['ip', '2001:db8::1', '2001:0DB8:0000:0000:0000:0000:0000:0001', '2001:db8:0:0:0:0:0:1', '2001%3Adb8%3A%3A1'],
] as const;

test.each(spellings)('the kind %s finds %s, only if it is chosen', (kind, ...texts) => {
  const others = personalData.filter((other) => other !== kind);
  for (const text of texts) {
    for (const around of ['§', 'sent to § today', 'to=§&a=1', '{"a":"§"}', '<§>, (§).', 'from:§'])
      expect(redacted(around.replaceAll('§', text), { personalData: [kind], mask: '*' })).toBe(
        around.replaceAll('§', '*'),
      );
    expect([redacted(text, {}), redacted(text, { personalData: others })]).toEqual([text, text]);
    expect(redacted(`<${text}>`, { personalData, mode: 'remove' })).toBe('<>');
  }
});

test('the spellings of one value hash alike, and different values do not', () => {
  const hashes = spellings.map(
    ([, ...texts]) => redacted(texts, { personalData, mode: 'hash', hashKey: 'k' }) as string[],
  );
  for (const row of hashes) expect([...new Set(row)]).toEqual([expect.stringMatching(/^\[hash:\w{16}\]$/)]);
  expect(new Set(hashes.flat()).size).toBe(spellings.length);
});

test.each([
  ['connect ECONNREFUSED 10.0.0.1:5432', 'connect ECONNREFUSED *:5432'],
  ['http://[2001:db8::1]:80/ fe80::1%eth0 10.0.0.0/8', 'http://[*]:80/ *%eth0 */8'],
  ['::ffff:10.0.0.1:3000, 10.0.0.1-10.0.0.9', '*:3000, *-*'],
  ['GET /users/ada@example.com/orders', 'GET /users/*/orders'],
  ['postgres://u:p@db.example.com/shop', 'postgres://*@db.example.com/shop'],
  ['7 4111 1111 1111 1111 123 12/30', '7 * 123 12/30'],
  ['BE68 5390 0754 7034 from ada', '* from ada'],
  ['+14155552671 2026 +49 30 123456 12:30', '* 2026 * 12:30'],
])('the text around personal data stays: %s', (text, safe) => {
  expect(redacted(text)).toBe(safe);
});

test.each([
  '2026-12-24T23:00:00.123+01:00 2026-12-24 23:00:00 +0100 Thu Dec 24 23:00:00 +1000 2026',
  '1766617200006 1766617200000006 1766617200000000007 20261224230005',
  'v1.2.3.4 version 1.2.3.4 Version=4.0.0.0 Chrome/120.0.0.0 1.2.3.4.5 1.0.0+20130313144700 10.0.19041.1',
  '5.15.153.1-microsoft-standard-WSL2 at=2026-12-24T23%3A00%3A00%2B01%3A00 100%ff%e0%80%80',
  '00-4bf92f3577b34da6a3ce929d0e0e4736-4111111111111111-01',
  '41111111-1111-1111-8111-111111111111 550e8400-4111-1111-1111-111144665544',
  'at run (/app/node_modules/.pnpm/@scope+a@1.2.3_b@2.0.0/a.js:12:34) main@app.js:1:2',
  '@scope/name@1.2.3 react@19.0.0-rc.beta name@latest name@1.x logo@2x.png git@github.com:a/b.git',
  'std::vector Face::add a::b :: 12:30:45 aa:bb:cc:dd:ee:01 aa:bb:cc:dd:ee:ff:00:11',
  '4111111111111112 0.4111111111111111 DE89370400440532013001 256.1.1.1 +48.858370 +12345',
])('is no personal data: %s', (text) => {
  expect(redacted(text)).toBe(text);
});

test('a key tells an ID or a version from personal data', () => {
  const kept = { spanId: '4111111111111111', appVersion: '1.2.3.4', orderId: 4111111111111111 };
  expect(redacted({ ...kept, cardNumber: 4111111111111111 })).toEqual({ ...kept, cardNumber: '*' });
});

test('personal data is hidden wherever secrets are, and keys stay distinct', () => {
  const email = 'ada@example.com';
  const redact = { personalData, mask: '*', defaults: false };
  const { events } = collectEvents({ redact, properties: { owner: email }, enrich: [() => ({ added: email })] });
  withScope({ user: email, [email]: 1 }, () => {
    log.child({ by: email }).error(new Error(email), 'From ada@example.com: {@counts}', { 'a@b.co': 1, 'c@d.co': 2 });
    log.info('Counted', { [email]: 1 });
  });
  expect(events[0]!.message).toBe('From *: {"*":1,"*_2":2}');
  expect(JSON.stringify(events)).not.toContain('example.com');
});

test('in remove mode, a key that is personal data is left out', () => {
  const { events } = collectEvents({ redact: { personalData, mode: 'remove' } });
  const counts = { 'a@b.co': 1, kept: 2, 'c@d.co': 3 };
  log.info('{@counts}', counts);
  log.info('Counted {total}', 6, counts);
  withScope(counts, () => log.info('Counted'));
  expect(events.map((event) => event.properties)).toEqual([
    { counts: { kept: 2 } },
    { total: 6, kept: 2 },
    { kept: 2 },
  ]);
});

test('a wrong kind is refused', () => {
  expect(() => configure({ redact: { personalData: ['emails' as 'email'] } })).toThrow(
    'option redact.personalData[0] must be one of email, card, iban, phone, ip, but is "emails". Did you mean "email"?',
  );
});

test.each([
  [{ 'spanlog.json': { redact: { personalData: ['Email', 'ip'] } } }, {}],
  [{ 'spanlog.json': { redact: ['ssn'] } }, { SPANLOG__redact__personalData: 'email, ip' }],
])('the kinds come from a file or a variable', (files, environment) => {
  const messages: string[] = [];
  registerIn(files, { sinks: [{ name: 'a', write: (event) => void messages.push(event.message) }] }, environment);
  log.info('ada@example.com 10.0.0.1 +14155552671');
  expect(messages).toEqual(['[REDACTED] [REDACTED] +14155552671']);
});

test('the JSON Schema and spanlog check know the kinds', async () => {
  const validate = new Ajv().compile(createRequire(import.meta.url)('spanlog/schema.json'));
  const [right, wrong] = [{ redact: { personalData } }, { redact: { personalData: ['ssn'] } }];
  expect([validate(right), validate(wrong)]).toEqual([true, false]);
  const folder = temporaryProject({ 'spanlog.json': JSON.stringify(wrong) });
  const { code, stdout, stderr } = await startNode([`${projectRoot}/dist/cli.mjs`, 'check'], { folder }).ended;
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('must be one of email, card, iban, phone, ip')]);
});
