import { expect } from 'vitest';
import { describePage } from '../harness/describe-page.ts';
import { bodies, logEveryLevel, lowestLevels, templates } from '../harness/drivers.ts';

describePage('docs/sinks.md', ({ check }) => {
  check(
    'Sinks: ts',
    'the console gets warnings, and the file and the collector get everything',
    async (app, sample) => {
      const { events } = await app.run(sample, { after: logEveryLevel('shop') });
      const all = ['shop info', 'shop warn', 'shop error', 'shop fatal'];
      expect(templates(events)).toEqual(all.slice(1));
      expect(templates(app.events('logs/app.log'))).toEqual(all);
      expect(bodies(app.collector.logs)).toEqual(all);
    },
  );

  check(
    'Send only some events to a sink: ts',
    "the group's level, filter and property apply to its files alone",
    async (app, sample) => {
      const { events } = await app.run(sample, { after: logEveryLevel('shop.web', 'shop.db') });
      const outputs = [events, app.events('logs/db.log'), app.events('logs/db-errors.log')];
      expect(outputs.map((output) => lowestLevels(templates(output)))).toEqual([
        { 'shop.web': 'info', 'shop.db': 'info' },
        { 'shop.db': 'debug' },
        { 'shop.db': 'error' },
      ]);
      expect(outputs.map((output) => output[0].team)).toEqual([undefined, 'storage', 'storage']);
    },
  );
});
