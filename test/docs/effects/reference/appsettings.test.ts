import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { logEveryLevel, lowestLevels, templates } from '../../harness/drivers.ts';

describePage('docs/reference/appsettings.md', ({ check }) => {
  check(
    'What is skipped: ts',
    'the entry in the comment finds the filter, which drops health events',
    async (app, sample) => {
      const entry = JSON.parse(sample.find(/\/\/ For (.*)/));
      app.write({ 'appsettings.json': JSON.stringify({ Serilog: { Filter: [entry] } }) });
      const { events } = await app.run(sample, { after: logEveryLevel('health', 'shop') });
      expect(lowestLevels(templates(events))).toEqual({ shop: 'info' });
    },
  );
});
