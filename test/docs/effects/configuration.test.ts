import { expect } from 'vitest';
import { describePage } from '../harness/describe-page.ts';
import { logEveryLevel, lowestLevels, registered, templates } from '../harness/drivers.ts';
import { readSample } from '../harness/sample-text.ts';
import type { Sandbox } from '../harness/sandbox.ts';

/** Saves the page's configuration file under the name that its first line gives, beside an app. */
function writeProject(app: Sandbox, file = readSample('docs/configuration.md', 'Configure from a file: jsonc')): void {
  app.write({ [file.comment('//')]: file });
  app.save(
    'app.mjs',
    `${registered} ${logEveryLevel('shop.web', 'shop.db')}
    const audited = spanlog.defineEvents('audit', {
      a: { id: 1001, template: 'Placed' }, b: { id: 1002, level: 'debug', template: 'Priced' }, c: { id: 1003, template: 'Other' },
    });
    for (const log of Object.values(audited)) log();`,
  );
}

describePage('docs/configuration.md', ({ check }) => {
  check(
    'Configure from a file: jsonc',
    'the levels apply, and the audit file gets only the two IDs',
    async (app, sample) => {
      writeProject(app, sample);
      const { events } = await app.shell('node app.mjs');
      expect(lowestLevels(templates(events))).toMatchObject({ 'shop.web': 'info', 'shop.db': 'debug' });
      expect(templates(app.events('logs/audit.log'))).toEqual(['Placed']);
      expect(JSON.parse(app.read(sample.find(/"\$schema": "(.*)"/)))).toHaveProperty('properties.sinks');

      const quieter = await app.shell('LOG_LEVEL=error node app.mjs');
      expect(lowestLevels(templates(quieter.events))).toEqual({ 'shop.web': 'error', 'shop.db': 'debug' });
    },
  );

  check('Override a setting in one environment: sh', 'the variables override the file', async (app, sample) => {
    writeProject(
      app,
      readSample('docs/configuration.md', 'Configure from a file: jsonc').replace('"debug"', '"fatal"'),
    );
    const { events } = await app.shell(sample, { env: { LOG_LEVEL: 'fatal' } });
    expect(lowestLevels(templates(events))).toMatchObject({ 'shop.web': 'info', 'shop.db': 'debug' });
    expect(templates(app.events('logs/audit.log'))).toEqual(['Placed', 'Priced']);
  });

  check('Find out why a level applies: sh', 'it names the line that decided the level', async (app, sample) => {
    writeProject(app);
    const line =
      app
        .read('spanlog.json')
        .split('\n')
        .findIndex((text) => text.includes('shop.db')) + 1;
    const { stdout } = await app.shell(sample);
    expect(stdout).toContain('logs/audit.log');
    expect(stdout).toMatch(new RegExp(`Levels of shop.db\\n +console +debug .*spanlog.json:${line}\\n`));
  });
});
