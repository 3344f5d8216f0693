import { getLogger } from 'spanlog';
import { expect, test } from 'vitest';
import { collectEvents } from '../support/events.ts';

const limits = { maxStringBytes: 2 ** 26, maxEventBytes: 2 ** 26 };
/** A pattern that repeats a group runs out of stack after about 8.4 million repetitions. */
const huge = (unit: string) => unit.repeat(9e6 / unit.length);

test.each([
  ['{"token":"', 'a', '","id":7}'],
  ["secret='", `${'a'.repeat(62)}\\n`, "' id=7"],
  ['{\\"token\\":\\"', 'é', '\\"}'],
  ['Cookie: ', 'a;', 'a'],
  ['Bearer ', 'a', ' id'],
  ['https://', 'u:', '@host'],
])('%s and 9 MB of %s are redacted', (before, unit, after) => {
  const { events } = collectEvents({ limits });
  getLogger('a').info('{body}', before + huge(unit) + after);
  expect(String(events[0]?.get('body')).slice(0, 100)).toBe(`${before}[REDACTED]${after === 'a' ? '' : after}`);
});

test("text or a key on which a user's pattern runs out of stack is hidden whole", () => {
  const pattern = /^(?:a|b)*(c)/;
  const { events } = collectEvents({ limits, redact: { patterns: [pattern], keys: [pattern] } });
  getLogger('a').info('{body} {id} {form}', `${huge('ab')}c`, 7, { [`${huge('ab')}c`]: 'hidden' });
  expect(events[0]?.message.slice(0, 100)).toMatch(/^\[REDACTED\] 7 [^h]*$/);
});
