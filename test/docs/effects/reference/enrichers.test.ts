import { hostname } from 'node:os';
import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { logEveryLevel, registered } from '../../harness/drivers.ts';

describePage('docs/reference/enrichers.md', ({ check, checkInline }) => {
  check('Enrichers: ts', 'events get the machine, the environment and the variable', async (app, sample) => {
    const { events } = await app.run(sample, {
      env: { NODE_ENV: 'staging', REGION: 'eu-1' },
      after: `spanlog.getLogger('shop').info('Hi')`,
    });
    expect(events).toMatchObject([{ MachineName: hostname(), EnvironmentName: 'staging', REGION: 'eu-1' }]);
  });

  checkInline('Enrichers', 'an enricher with `when` adds its property to errors alone', async (app, section) => {
    app.write({ 'spanlog.json': `{ "enrich": [${section.code('{ "type"')}] }` });
    const { events } = await app.run(registered + logEveryLevel('shop'));
    expect(events.map(({ ThreadId }) => ThreadId)).toEqual([undefined, undefined, 0, 0]);
  });
});
