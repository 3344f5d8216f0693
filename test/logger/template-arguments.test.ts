import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { parseTemplate } from '../../src/event/template.ts';
import { compileSnippets } from '../support/compile-snippets.ts';
import { hasSharedData, sharedCases } from '../support/shared-data.ts';

const preamble = `
  import type { EventMethod, HoleValues, LogMethod, TemplateValues, WriteMethod } from '../src/event/template-arguments.ts';
  declare const log: { info: LogMethod; error: LogMethod; write: WriteMethod<'info' | 'warn'> };
  declare const events: { placed: EventMethod<'Order {orderId} by {customer}'>; started: EventMethod<'Started'>; loose: EventMethod<string> };
  declare function withScope<T extends string, R>(template: T, ...rest: [...HoleValues<T>, () => R]): R;
  declare function audit<T extends string>(template: T, ...values: TemplateValues<T>): void;
  interface Order { order: number; total: number }
  declare class Basket { items: number; valueOf(): number }
  declare const order: Order, orderId: number, customer: string, text: string, flag: boolean, list: unknown[];
  declare const error: Error, caught: unknown, anything: any, bag: Record<string, unknown>;
`;

const longTemplate = Array.from({ length: 40 }, (_, index) => `some words {{here}} {@hole.number${index},-8:0.00}`);
const zeros = (count: number) => ', 0'.repeat(count);

const accepted = [
  `log.info('Started')`,
  `log.info('Order {orderId} by {customer}', orderId, customer)`,
  `log.info('{x} {x} {y}', 1, 2, 3)`,
  `log.info('{1} {0} {1}', 'a', 'b')`,
  `log.info('{2}', 'a', 'b', 'c')`,
  `log.info('{01}', 'a', 'b')`,
  `log.info('{who} {0} {0}', 1, 2, 3)`,
  `log.info('{größe} {名前} {http.status}', 1, 2, 3)`,
  `log.info('{"a":1} {"b":{"c":2}} {…}')`,
  `log.info('{a} {b} {c}', null, undefined, [1])`,
  `log.info('Warmed', { entries: 12, length: 3 })`,
  `log.info('Warmed', {})`,
  `log.info('Order {orderId}', 1, order)`,
  `log.info('Order {orderId}', 1, new Basket())`,
  `log.info('Order {orderId}', 1, bag)`,
  `log.info('Order {orderId}', 1, error)`,
  `log.info('Order {orderId}', 1, caught)`,
  `log.info('Order {orderId}', 1, anything)`,
  `log.info('Order {orderId}', 1, flag ? error : undefined)`,
  `log.info('Saved {@order}', { order: 1 })`,
  `log.info('Saved {$order}', { order: 1 })`,
  `log.info('Saved {order}', order)`,
  `log.info('Saved {order}', bag)`,
  `log.info('Saved {order}', {})`,
  `log.info('{user} {id}', { id: 1 }, 1)`,
  `log.info('{length}', 'text')`,
  `log.info('{a} {b}', anything, caught)`,
  `log.info('{a} {b}', caught, anything)`,
  `<T,>(value: T) => log.info('Saved {order}', value)`,
  `<T extends Order>(value: T) => log.info('Saved {order} {total}', value, value.total, value)`,
  `<T,>(value: T, key: keyof T) => log.info('{key} {value}', key, value[key])`,
  `<T,>(value: Partial<T>) => log.info('Saved {order}', value)`,
  `<T,>(value: Readonly<T>, more: Omit<T, 'id'>) => log.info('Saved {order} {more}', value, more)`,
  `<T,>(value: T[], more: Promise<T>) => log.info('Saved {order} {more}', value, more)`,
  `<T extends object>(value: T) => log.info('Saved', { ...value, more: 1 })`,
  `<K extends string>(value: Record<K, number>) => log.info('Saved {order}', value)`,
  `<K extends string>(value: Record<K, number>) => log.info('Saved {order} {id}', value, 1, value)`,
  `<T,>(value: Partial<T>) => log.info('Saved', value)`,
  `<E,>(thrown: E) => log.error(thrown, 'Failed {orderId}', 1)`,
  `<T extends string>(template: T, ...values: TemplateValues<T>) => log.info(template, ...values)`,
  `<T extends string>(template: T) => log.info(template, 1)`,
  `log.info(text)`,
  `log.info(text, 1, 2, [3])`,
  'log.info(`Hello ${text} {x}`, 1, 2, 3)',
  `log.info('{a} {b}', ...list)`,
  `log.info(flag ? 'On {a}' : 'Off {b}', 1)`,
  `log.info({ message: 'hi', room: 7 }, 'Received'); log.info([1], 'Got'); log.info(new Date(), 'Got')`,
  `log.info({ msg: 'hello', orderId }); log.error(text, 'Charge {id} failed', 7)`,
  `log.info('%s took %d ms', customer, 7); log.info({ orderId }, '%s at 100%%', customer, error)`,
  `log.info('password:', text); log.write('warn', 'id=', 7, 8); log.info('100%sure'); log.info('/%c3%a9', order)`,
  `log.error(error)`,
  `log.error(error, { a: 1 }); log.error(caught, order); log.write('warn', error, { a: 1 }); [error].forEach(log.error)`,
  `log.info('m', { a: 1 }, error); log.info('m {a}', 1, order, caught); log.info('m %d', 1, bag, anything)`,
  `<T,>(value: T) => log.write('warn', 'm {a}', value, { b: 1 }, flag ? error : undefined)`,
  `log.error(caught)`,
  `log.error(anything)`,
  `log.error(flag ? error : text)`,
  `log.error(error, 'Failed')`,
  `log.error(caught, 'Charge {orderId} failed', 1, { retry: true })`,
  `Promise.resolve().catch(log.error)`,
  `const method: LogMethod = (...values: unknown[]) => {}`,
  `log.write('warn', 'Order {orderId}', 1)`,
  `log.write('warn', caught, 'Order {orderId}', 1)`,
  `log.write('warn', error)`,
  `events.started()`,
  `events.started(error)`,
  `events.placed(7, 'ada')`,
  `events.placed(error, 7, 'ada')`,
  `events.placed(caught, 7, 'ada')`,
  `events.loose(1, 2, 3)`,
  `const { placed } = events; placed(7, 'ada')`,
  `<T,>(value: T) => events.placed(value, value)`,
  `const result: number = withScope('Booking {id}', 1, () => 2)`,
  `const result: number = withScope(text, 1, 2, () => 2)`,
  `audit('Order {orderId}', 1); audit('Order {orderId}', 1, order); audit('Done', { length: 1 }); audit('Done', error)`,
  `log.info('${longTemplate.join(' ')}'${zeros(40)})`,
];

const tooFew = (hole: string) => `Too few values: pass one for {${hole}}`;
const tooMany = 'Too many values: add a {hole}';
const wrapped = (hole: string) => `Pass the value of {${hole}} itself, not an object around it`;

const refused = [
  [`log.info('Order {orderId}')`, tooFew('orderId')],
  [`log.info('Order {orderId} by {customer}', 1)`, tooFew('customer')],
  [`log.info('Order {orderId} by {customer}', 'A1')`, tooFew('customer')],
  [`log.info('{x} {x}', 1)`, tooFew('x')],
  [`log.info('{2}', 1)`, tooFew('1')],
  [`log.info('{名前}')`, tooFew('名前')],
  [`log.info(flag ? 'On {a}' : 'Off {a} {b}', 1)`, tooFew('b')],
  [`<T,>(value: T) => log.info('{a} {b}', value)`, tooFew('b')],
  [`<K extends string>(value: Record<K, number>) => log.info('{a} {b}', value)`, 'No overload matches'],
  [`log.info('Order {orderId}', caught, 1)`, tooMany],
  [`log.info('Started', 1)`, tooMany],
  [`log.info('Took %d', 1, 2)`, tooMany],
  [`log.info('100% done, %%s, /%c3%a9', 1)`, tooMany],
  [`log.info('{a} %s', 1, 2)`, tooMany],
  [`log.info('Started', 'now')`, tooMany],
  [`log.info('Started', text)`, tooMany],
  [`log.info('Started', flag)`, tooMany],
  [`log.info('Started', 1n)`, tooMany],
  [`log.info('Started', Symbol())`, tooMany],
  [`log.info('Started', flag ? 1 : 'a')`, tooMany],
  [`log.info('Started', [1])`, tooMany],
  [`log.info('Started', [1] as const)`, tooMany],
  [`log.info('Started', 'Order {orderId}', 1)`, tooMany],
  [`log.info('{0} {0}', 1, 2)`, tooMany],
  [`log.info('Order {orderId}', 1, {}, {})`, tooMany],
  [`log.info('Started', 1, error)`, tooMany],
  [`log.info('Started', [1], error)`, tooMany],
  [`log.info('Started', order, text)`, tooMany],
  [`log.info('Order {orderId}', { orderId }, order, error)`, wrapped('orderId')],
  [`log.error(error, 1)`, 'No overload matches'],
  [`log.info('Order {orderId}', { orderId })`, wrapped('orderId')],
  [`log.info('Order {orderId:D4}', { orderId }, error)`, wrapped('orderId')],
  [`log.info('Order {orderId} by {customer}', { orderId, customer })`, wrapped('orderId')],
  [`log.info('Order {orderId} by {customer}', orderId, { customer })`, wrapped('customer')],
  [`<T,>(id: T) => log.info('Order {id}', { id })`, wrapped('id')],
  [`log.error(error, 'Charge {orderId} failed')`, tooFew('orderId')],
  [`log.error(caught, 'Charge {orderId} failed', 1, 2)`, tooMany],
  [`log.error(caught, 'Charge {orderId} failed', { orderId })`, wrapped('orderId')],
  [`log.error(404, 'Failed')`, 'Only an error may come before the template'],
  [`log.write('warn', 'Order {orderId}')`, tooFew('orderId')],
  [`log.write('warn', error, 'Order {orderId}', 1, 2)`, tooMany],
  [`log.write('loud', 'Started')`, `'"loud"' is not assignable`],
  [`events.placed()`, tooFew('orderId')],
  [`events.placed(7)`, tooFew('customer')],
  [`events.placed(7, 'ada', 1)`, tooMany],
  [`events.placed({ orderId, customer })`, wrapped('orderId')],
  [`withScope('Booking {id}', () => 2)`, 'Expected 3 arguments'],
  [`audit('Order {orderId}')`, 'Expected 2-3 arguments'],
  [`audit('Started', [1])`, 'is not assignable'],
  [`audit('Started', 'now')`, 'is not assignable'],
  [`log.info('${longTemplate.join(' ')}'${zeros(39)})`, tooFew('@hole.number39')],
] as const;

interface ParseCase {
  kind: string;
  template: string;
  tokens: { name?: string }[];
}

const takes = (template: string, count: number) =>
  `const count: ${count} = ([] as unknown as HoleValues<${JSON.stringify(template)}>).length`;

const parseSnippets = sharedCases<ParseCase>('templates.json')
  .filter(({ kind }) => kind === 'parse')
  .map(({ template, tokens }) => takes(template, tokens.filter(({ name }) => name !== undefined).length));

const inside = fc.string({ unit: fc.constantFrom(...'aaé_001..,,-::@$ "{'), maxLength: 3 });
const fragment = fc.oneof(
  fc.constantFrom('{', '}', '{{', '}}', ' '),
  ...Array(3).fill(fc.tuple(fc.constantFrom('', 'a', '@b'), inside).map(([start, rest]) => `{${start}${rest}}`)),
);
const randomSnippets = fc
  .sample(fc.string({ unit: fragment, maxLength: 4 }), { seed: 1, numRuns: 1000 })
  .filter((template) => !/\d{3}/.test(template))
  .map((template) => takes(template, parseTemplate(template).names.length));

let errors: Map<string, string>;

beforeAll(() => {
  errors = compileSnippets(preamble, [
    ...accepted,
    ...refused.map(([snippet]) => snippet),
    ...parseSnippets,
    ...randomSnippets,
  ]);
}, 120_000);

test.each(accepted)('compiles: %s', (snippet) => {
  expect(errors.get(snippet)).toBe('');
});

test.each(refused)('says what is wrong with: %s', (snippet, advice) => {
  expect(errors.get(snippet)).toContain(advice);
});

test.skipIf(!hasSharedData)("counts the holes in Serilog's parser cases", () => {
  expect(parseSnippets.length).toBeGreaterThan(50);
  expect(parseSnippets.filter((snippet) => errors.get(snippet) !== '')).toEqual([]);
});

test('counts as many values as the run-time parser binds, in random templates', () => {
  expect(randomSnippets.filter((snippet) => errors.get(snippet) !== '')).toEqual([]);
});
