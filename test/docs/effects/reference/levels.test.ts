import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { bodies, logEveryLevel, lowestLevels, templates } from '../../harness/drivers.ts';

describePage('docs/reference/levels.md', ({ check }) => {
  check(
    'Which rule wins: ts',
    'the console stays at warn, and the longest category wins elsewhere',
    async (app, sample) => {
      const levels = { shop: 'debug', 'shop.db': 'trace', 'billing.db': 'warn', shopping: 'warn' };
      const { events } = await app.run(sample, { after: logEveryLevel(...Object.keys(levels)) });
      expect(lowestLevels(bodies(app.collector.logs))).toEqual(levels);
      expect(Object.values(lowestLevels(templates(events)))).toEqual(Array(4).fill('warn'));
    },
  );

  check('Level switches: ts', 'one assignment changes both categories', async (app, sample) => {
    const { events } = await app.run(sample, { after: logEveryLevel('shop', 'billing', 'other') });
    expect(lowestLevels(templates(events))).toEqual({ shop: 'debug', billing: 'debug', other: 'info' });
  });

  check(
    'Rules from outside a sink: ts',
    'the audit file gets the two IDs, and the console no successful request',
    async (app, sample) => {
      const { events } = await app.run(sample, {
        after: `
      const { a, b, c } = spanlog.defineEvents('shop', {
        a: { id: 1001, template: 'Placed' }, b: { id: 1002, level: 'debug', template: 'Priced' }, c: { id: 1003, template: 'Other' },
      });
      a(); b(); c();
      spanlog.getLogger('http.request').info('Served');
      spanlog.getLogger('http.request').warn('Aborted');`,
      });
      expect(templates(app.events('logs/audit.log'))).toEqual(['Placed', 'Priced']);
      expect(templates(events)).toEqual(['Placed', 'Other', 'Aborted']);
    },
  );
});
