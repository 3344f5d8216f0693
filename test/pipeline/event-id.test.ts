import pino from 'pino';
import { byEventId, defineEvents, flush, getLogger, withScope } from 'spanlog';
import { pinoDestination } from 'spanlog/bridges';
import { otlpSink } from 'spanlog/sinks';
import { expect, test } from 'vitest';
import { startCollector } from '../support/collector.ts';
import { collectEvents } from '../support/events.ts';

const log = getLogger('shop');

test.each<[string, () => void]>([
  ['a property', () => log.info('Found', { EventId: { Id: 1 } })],
  ['a number', () => log.info('Found', { EventId: 1 })],
  ['a hole', () => log.info('Found {@EventId}', { Id: 1, Name: 'found' })],
  ['a scope', () => withScope({ EventId: { Id: 1 } }, () => log.info('Found'))],
  ['a child logger', () => log.child({ EventId: 1 }).info('Found')],
  ['a bridge', () => pino(pinoDestination()).info({ EventId: { Id: 1 } }, 'Found')],
  ['an enricher', () => log.warn('Found')],
])('byEventId finds an EventId from %s', (_, run) => {
  const enrich = [({ level }: { level: string }) => (level === 'warn' ? { EventId: 1 } : undefined)];
  const { events } = collectEvents({ enrich, filter: byEventId([1]) });
  log.info('Other', { EventId: { Id: 2 } });
  run();
  expect(events.map((event) => event.eventId)).toEqual([1]);
});

test.each([
  { EventId: '1' },
  { EventId: 1.5 },
  { EventId: 2 ** 32 },
  { EventId: [1] },
  { EventId: null },
  { eventId: 1 },
])('%j is only a property', (properties) => {
  const { events } = collectEvents();
  log.info('Hello', properties);
  expect(events).toMatchObject([{ eventId: undefined, eventName: undefined, properties }]);
});

test('OTLP gets the ID and the name, and those of defineEvents come first', async () => {
  const collector = await startCollector();
  collectEvents({ sinks: [otlpSink({ endpoint: collector.url })] });
  withScope({ EventId: { Id: 1, Name: 'scoped' } }, () => {
    log.info('Plain');
    defineEvents('shop', { placed: { id: 2, template: 'Placed' } }).placed();
  });
  await flush();
  expect(collector.logs.map(({ attributes, eventName }) => [attributes['event.id'], eventName])).toEqual([
    [1, 'scoped'],
    [2, 'placed'],
  ]);
});
