import fc from 'fast-check';
import { getLogger } from 'spanlog';
import { expect, test } from 'vitest';
import { collectEvents } from '../../support/events.ts';
import { hidden, kept } from './corpus.ts';

const info = getLogger('app').info as (...args: unknown[]) => void;
const options = {
  limits: { maxStringBytes: 2 ** 22, maxEventBytes: 2 ** 24, maxItems: 2 ** 20 },
  redact: { personalData: ['email', 'card', 'iban', 'phone', 'ip'] },
} as const;
const factor = 32;

/**
 * Returns whether one input of `factor` times the size costs about as much as `factor` small ones. Quadratic work would
 * cost `factor` times as much. The work inside a RegExp cannot be counted, so this compares CPU time, with a wide margin
 * and the best of several tries.
 */
function scalesLinearly(prepare: (size: number) => () => void, size: number): boolean {
  const [small, large] = [prepare(size), prepare(size * factor)];
  const cost = (run: () => void, times: number) => {
    const start = process.cpuUsage();
    for (let count = 0; count < times; count++) run();
    const { user, system } = process.cpuUsage(start);
    return user + system;
  };
  return [1, 2, 3, 4].some(() => cost(large, 1) < 6 * cost(small, factor) + 2000);
}

test('a template with many secret holes takes linear time', () => {
  const { events } = collectEvents(options);
  const logTemplate = (holes: number) => () => info('token={a}&'.repeat(holes), ...Array(holes).fill('x'));
  expect(scalesLinearly(logTemplate, 200)).toBe(true);
  expect(scalesLinearly((holes) => () => info('token={a}&'.repeat(holes)), 200)).toBe(true);
  expect(events[0]!.message).toBe('token=[REDACTED]&'.repeat(200 * factor));
});

test('any repeated piece of a secret takes linear time, as a value, a message or a list', () => {
  const { events, warnings } = collectEvents(options);
  const personal = 'a.b@c.de +49 30 1234 DE89 3704 4111 1111 fe80::1 1.2.3.4';
  const texts = [...hidden, ...kept, personal].map((value) =>
    typeof value === 'string' ? value : JSON.stringify(value),
  );
  const piece = fc
    .tuple(fc.constantFrom(...texts), fc.nat(40), fc.integer({ min: 1, max: 20 }))
    .map(([text, start, length]) => text.slice(start % text.length).slice(0, length));
  const place = fc.constantFrom<(start: string, unit: string, count: number) => unknown[]>(
    (start, unit, count) => ['{text}', `${start}${unit.repeat(count)} key:@<`],
    (start, unit, count) => [start + unit.repeat(count)],
    (start, unit, count) => ['{@list}', [start, ...Array(count >> 2).fill(unit)]],
  );
  const units = String.raw`PWD=/ token=<a> auth=" tokens={ tokens:[1, <token> <tokens> sk- eyJa. ://a: redis://a: -p \" Bearer%20 a@ 1: +1 (a)values( eyJ token= :// a secret:" "token":[ %25 1+ {k:" DB_PASSWORD_X={`;
  const phrases = [
    'Bearer ',
    'cookie: a; ',
    'token for a: ',
    'Key (token)=(',
    "' for key 'token'",
    "name:'hello',args:[",
  ];
  const examples = [...units.split(' '), ...phrases];
  const inValue = (start: string, unit: string, count: number) => ['{text}', start + unit.repeat(count)];
  fc.assert(
    fc.property(piece, piece, place, (start, unit, argumentsOf) => {
      events.length = 0;
      return scalesLinearly((size) => {
        const args = argumentsOf(start, unit, Math.ceil(size / unit.length));
        return () => info(...args);
      }, 1100);
    }),
    { seed: 13, numRuns: 96, endOnFailure: true, examples: examples.map((unit) => ['kty: key=@ ', unit, inValue]) },
  );
  expect(warnings).toEqual([]);
});
