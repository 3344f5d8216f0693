import { readdirSync } from 'node:fs';
import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { logEveryLevel, lowestLevels, registered, templates } from '../../harness/drivers.ts';

describePage('docs/reference/configuration-files.md', ({ check }) => {
  check('spanlog.json: text', 'register throws this for a misspelt key', async (app, output) => {
    app.write({ 'spanlog.json': ['{', '"sinks": [', '{', '"type": "file",', '"pth": "app.log"', '}]}'].join('\n') });
    const { stdout } = await app.run(`try { ${registered} } catch (error) { console.log(error.message); }`);
    expect(stdout).toBe(output.text);
  });

  check(
    'How sources merge: jsonc',
    'it changes one sink of the code, adds one and removes one',
    async (app, sample) => {
      app.write({ 'spanlog.json': sample.replace('/var/log', app.path('moved')) });
      const { stdout } = await app.run(`
    import { register } from 'spanlog/instrumentation';
    register({ sinks: [sinks.consoleSink(), sinks.fileSink({ name: 'audit', path: 'logs/audit.log', minLevel: 'warn' })] });
    ${logEveryLevel('shop')}`);
      expect(lowestLevels(templates(app.events('moved/audit.log')))).toEqual({ shop: 'warn' });
      expect(lowestLevels(templates(app.events('logs/errors.log')))).toEqual({ shop: 'error' });
      expect([stdout, readdirSync(app.path('logs'))]).toEqual(['', ['errors.log']]);
    },
  );

  check('Custom components: ts', 'a file can use each component as its comment says', async (app, sample) => {
    const format = JSON.parse(`{ ${sample.comment('formats:')} }`);
    const settings = JSON.parse(`{ ${sample.comment('enrichers:')}, ${sample.comment('filters:')} }`);
    settings.correlation = { generate: 'shop.id' };
    settings.sinks = [
      JSON.parse(sample.comment('"type"')),
      { type: 'console' },
      { type: 'file', path: 'plain.log', ...format },
    ];
    app.write({ 'spanlog.json': JSON.stringify(settings) });
    const { events, stderr } = await app.run(sample, {
      after: `
      const log = spanlog.getLogger('shop');
      log.fatal('Without an error');
      log.error(new Error('slow'), 'Failed');
      spanlog.withExtractedContext({}, () => log.fatal(new Error('full'), 'Stopped'));`,
      allowStderr: true,
    });
    expect(stderr).toBe('storage Stopped\n');
    expect(events).toMatchObject([
      { '@mt': 'Failed', uptime: expect.any(Number) },
      { '@mt': 'Stopped', correlationId: expect.stringMatching(/^\w{8}(-\w{4}){3}-\w{12}$/) },
    ]);
    expect(app.read('plain.log')).toBe('Failed\nStopped\n');
  });

  check(
    'Reading the current settings: ts',
    'it prints the levels, and each change until it unsubscribes',
    async (app, sample) => {
      app.write({ 'spanlog.json': '{ "levels": { "shop": "debug" } }' });
      const { stdout } = await app.run(
        sample.replace('unsubscribe();', `register({ level: 'warn' }); await spanlog.flush(); unsubscribe();`),
        {
          after: `register({ level: 'error' })`,
        },
      );
      expect(stdout).toBe(`{ shop: 'debug' }\nThe level is now warn\n`);
    },
  );
});
