import { expect } from 'vitest';
import { describePage } from '../harness/describe-page.ts';
import { logEveryLevel, lowestLevels, serving, templates } from '../harness/drivers.ts';
import { keptBy } from '../harness/filtering.ts';

describePage('docs/logging.md', ({ check, checkInline }) => {
  check('Log a message with values: ts', 'holes, a trailing object and a child add properties', async (app, sample) => {
    const lines = [
      { SourceContext: 'shop.orders', orderId: 7, customer: 'ada' },
      { '@mt': 'Cache warmed', entries: 12 },
      { '@mt': 'Replica is behind', '@l': 'Warning', shard: 3 },
    ];
    expect((await app.run(sample)).events).toMatchObject(lines);
    const atDebug = await app.run(sample, { before: `spanlog.configure({ level: 'debug' })` });
    expect(atDebug.events).toMatchObject([...lines, { '@l': 'Debug', bytes: expect.any(Number) }]);
  });

  check('Log an error: ts', 'the event keeps the stack', async (app, sample) => {
    expect((await app.run(sample)).events).toMatchObject([
      { '@l': 'Error', orderId: 7, '@x': expect.stringMatching(/^Error: declined\n +at .*sample\.mjs/) },
    ]);
  });

  check(
    'Give events a name and an ID: ts',
    'each key is the name, and the level defaults to info',
    async (app, sample) => {
      const { events } = await app.run(sample);
      expect(events).toMatchObject([
        { EventId: { Id: 1001, Name: 'placed' }, orderId: 7, SourceContext: 'shop.orders' },
        { EventId: { Id: 1002, Name: 'failed' }, orderId: 7, '@x': expect.stringContaining('declined') },
      ]);
      expect(events.map((event) => event['@l'])).toEqual([undefined, 'Error']);
    },
  );

  check('Choose which levels are logged: ts', 'each category gets its level', async (app, sample) => {
    const levels = { other: 'info', 'shop.web': 'debug', 'billing.db': 'warn', 'shop.db': 'trace' };
    const { events } = await app.run(sample, { after: logEveryLevel(...Object.keys(levels)) });
    expect(lowestLevels(templates(events))).toEqual(levels);
  });

  check(
    'Add properties or drop events: ts',
    'errors get the uptime, and a health check has no request log',
    async (app, sample) => {
      const { events } = await app.run(sample, {
        after: `
      const { requestLogging } = await import('spanlog/http');
      spanlog.getLogger('shop').error(new Error('declined'), 'Failed');
      ${serving('requestLogging((request, response) => response.end())')}
      await get('/health');
      await get('/orders');`,
      });
      expect(events).toMatchObject([{ '@mt': 'Failed', uptime: expect.any(Number) }, { 'url.path': '/orders' }]);
      expect(events[1]).not.toHaveProperty('uptime');
    },
  );

  checkInline('Add properties or drop events', 'the expression keeps warnings and one tenant', async (app, section) => {
    const program = `log.warn('Late'); log.info('Ours', { tenant: 'acme' }); log.info('Theirs', { tenant: 'b' }); log.info('None');`;
    expect(await keptBy(app, [JSON.parse(section.code('"@l'))], program)).toEqual([['Late', 'Ours']]);
  });
});
