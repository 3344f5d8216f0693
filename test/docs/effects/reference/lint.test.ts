import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { readSample, type SampleText } from '../../harness/sample-text.ts';
import type { Sandbox } from '../../harness/sandbox.ts';

/** Lints statements, one on each line, and returns the errors of each. */
async function lint(app: Sandbox, config: SampleText, statements: string[]): Promise<string[][]> {
  app.write({
    'package.json': '{ "type": "module" }',
    'eslint.config.js': config,
    'app.js': [`import { getLogger } from 'spanlog'; const log = getLogger('shop');`, ...statements].join('\n'),
  });
  const { stdout } = await app.shell('node node_modules/eslint/bin/eslint.js --format json app.js', { code: 1 });
  const [{ messages: problems }] = JSON.parse(stdout);
  return statements.map((_, index) =>
    problems.filter(({ line, severity }) => line === index + 2 && severity === 2).map(({ ruleId }) => ruleId),
  );
}

const ownLoggers = [`ctx.log.info('Order ' + id);`, `class Job { run() { this.logger.info('Order ' + id); } }`];

describePage('docs/reference/lint.md', ({ check, checkInline }) => {
  check(
    'Lint rules: js',
    'ESLint reports an interpolated template, but not on a logger that it cannot follow',
    async (app, sample) => {
      expect(await lint(app, sample, [`log.info('Order ' + id);`, ...ownLoggers])).toEqual([
        ['spanlog/no-interpolation'],
        [],
        [],
      ]);
    },
  );

  check('Which calls are checked: js', 'the listed loggers are checked too', async (app, sample) => {
    expect(await lint(app, sample, ownLoggers)).toEqual(Array(2).fill(['spanlog/no-interpolation']));
  });

  checkInline(
    'Lint rules',
    'each rule reports its example, and accepts the call to write instead',
    async (app, { rows }) => {
      const calls = rows.flatMap(({ cells: [, reported, instead] }) => [reported![0], instead![0]]);
      const statements = calls.map((call) => `try { work(); } catch (error) { ${call}; }`);
      expect(await lint(app, readSample('docs/reference/lint.md', 'Lint rules: js'), statements)).toEqual(
        rows.flatMap(({ key }) => [[key], []]),
      );
    },
  );
});
