import { defineEvents, getLogger, setLevel, withScope } from 'spanlog';
import { describe, expect, test } from 'vitest';
import { collectEvents } from '../support/events.ts';

const madeAtImport = getLogger('shop.orders.db');
const childAtImport = madeAtImport.child({ shard: 3 });
const OrderLog = defineEvents('shop.orders', {
  placed: { id: 1001, template: 'Order {orderId} placed by {customer}' },
  audited: { id: 1002, level: 'debug', template: 'Audit {@entry}', alwaysEmit: true },
});
class OrderService {
  orders = [];
}

test("a defined event's value is never read as its template", () => {
  const { events } = collectEvents();
  const { received } = defineEvents('shop', { received: { template: 'Received' } });
  (received as (value: string) => void)('{name}');
  expect([events[0]?.template.startsWith('Received'), events[0]?.error]).toEqual([true, undefined]);
});

describe('a logger', () => {
  test('has methods that work detached, and takes a level at run time', () => {
    const { events, warnings } = collectEvents();
    const { warn, write } = getLogger(OrderService);
    warn('One');
    for (const level of ['CRITICAL', 'debug', 'none', 'loud']) write(level, 'Two');
    expect(events.map((event) => `${event.category} ${event.level}`)).toEqual([
      'OrderService warn',
      'OrderService fatal',
      'OrderService info',
    ]);
    expect(warnings).toEqual([expect.stringContaining('not a level')]);
  });

  test('says which levels are enabled', () => {
    collectEvents({ level: 'Warning' });
    expect(['info', 'warn', 'none', 'loud'].map(madeAtImport.isEnabled)).toEqual([false, true, false, false]);
  });

  test('gives each key once: call, child, inner scope, outer scope, enricher, properties', () => {
    const from = (source: string, keys: string) => Object.fromEntries([...keys].map((key) => [key, source]));
    const { events } = collectEvents({
      properties: from('properties', 'abcdef'),
      enrich: [() => from('enricher', 'abcde'), () => from('later enricher', 'e')],
    });
    const child = getLogger().child(from('parent', 'ab')).child(from('child', 'ab'));
    withScope(from('outer', 'abcd'), () => withScope(from('inner', 'abc'), () => child.info('{a}', 'call')));
    const expected = { a: 'call', b: 'child', c: 'inner', d: 'outer', e: 'enricher', f: 'properties' };
    expect(events[0]!.properties).toEqual(expected);
    for (const [key, value] of Object.entries(expected)) expect(events[0]!.get(key)).toBe(value);
  });

  test("copies a child's properties, and leaves its parent alone", () => {
    const { events } = collectEvents();
    const bound = { shard: 1 };
    const child = madeAtImport.child(bound);
    bound.shard = 2;
    child.info('Child');
    madeAtImport.info('Parent');
    expect(events.map((event) => event.properties)).toEqual([{ shard: 1 }, {}]);
  });

  test('follows a rule after thousands of other categories have come and gone', () => {
    const { events } = collectEvents();
    madeAtImport.debug('Hidden');
    for (let index = 0; index < 6000; index++) getLogger(`job.${index}`);
    setLevel('shop', 'debug');
    madeAtImport.debug('Shown');
    expect(events.map((event) => event.message)).toEqual(['Shown']);
  });
});

describe('setLevel', () => {
  test.for<[string, () => void]>([
    ['a parent category', () => setLevel('Shop', 'debug')],
    ['a logger', () => setLevel(madeAtImport, 'debug')],
    ['a set of events', () => setLevel(OrderLog, 'Verbose')],
    ['everything', () => setLevel('debug')],
  ])('of %s reaches loggers made at import', ([, change]) => {
    const { events } = collectEvents();
    madeAtImport.debug('Hidden');
    change();
    madeAtImport.debug('Logger');
    childAtImport.debug('Child');
    expect(events.map((event) => event.message)).toEqual(['Logger', 'Child']);
  });

  test('takes a class, replaces its own rule, and lasts until the next configuration', () => {
    collectEvents();
    const log = getLogger(OrderService);
    setLevel(OrderService, 'debug');
    expect([log.isEnabled('debug'), madeAtImport.isEnabled('debug')]).toEqual([true, false]);
    setLevel(OrderService, 'off');
    expect(log.isEnabled('fatal')).toBe(false);
    collectEvents();
    expect(log.isEnabled('info')).toBe(true);
  });

  test('refuses an invalid level or category', () => {
    expect(() => setLevel('shop', 'degub')).toThrow(/setLevel: option level .* Did you mean "debug"/);
    expect(() => setLevel({}, 'debug')).toThrow('category');
  });
});

describe('defineEvents', () => {
  test('gives an event its ID, name and level, with an error first if there is one', () => {
    const { events } = collectEvents();
    OrderLog.placed(7, 'ada');
    OrderLog.placed(new Error('late'), 8, 'bo');
    expect(events).toMatchObject([
      { eventId: 1001, eventName: 'placed', level: 'info', category: 'shop.orders', message: 'Order 7 placed by ada' },
      { message: 'Order 8 placed by bo', error: { message: 'late' } },
    ]);
  });

  test('applies level rules to an event with alwaysEmit', () => {
    const { events } = collectEvents();
    OrderLog.audited(1);
    setLevel(OrderLog, 'debug');
    OrderLog.audited(2);
    expect(events.map((event) => event.message)).toEqual(['Audit 2']);
  });

  test('refuses a bad definition, naming it', () => {
    expect(() => defineEvents('a', { placed: { id: 1 } } as never)).toThrow('placed.template is required');
    expect(() => defineEvents('a', { placed: { template: '', level: 'loud' } })).toThrow('placed.level');
  });
});
