import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';

describePage('docs/reference/stripping.md', ({ check }) => {
  check(
    ['Stripping log calls at build time: js', 'What is removed: ts'],
    'the build keeps exactly the calls whose comment says so',
    async (app, build, program) => {
      app.write({ 'src/main.ts': program, 'all-levels.cjs': `require('spanlog').configure({ level: 'trace' });` });
      await app.run(build);
      expect(JSON.parse(app.read('dist/main.cjs.map')).sources).toContain('../src/main.ts');
      const [stripped, whole] = [
        await app.shell('node --require ./all-levels.cjs dist/main.cjs'),
        await app.run(program, { before: `spanlog.configure({ level: 'trace' })` }),
      ];

      // Each call prints one line, so the unchanged program tells which line belongs to which call.
      const linesOf = ({ stdout }: { stdout: string }) =>
        stdout
          .replace(/"@t":".*?"/g, '')
          .trimEnd()
          .split('\n');
      const fates = program.text.match(/(?<=\/\/ )(removed|stays)$/gm)!;
      expect(linesOf(whole)).toHaveLength(fates.length);
      expect(linesOf(stripped)).toEqual(linesOf(whole).filter((_, index) => fates[index] === 'stays'));
      expect(app.read('dist/main.cjs')).not.toContain('JSON.stringify([1, 2])');
    },
  );

  check('File and line: js', 'no call is removed, and each event has its file and line', async (app, sample) => {
    app.write({
      'vite.config.mjs': sample,
      'src/orders.ts': `import { configure, getLogger } from 'spanlog';\nconfigure({ level: 'trace' });\ngetLogger('shop').trace('Hi');\n`,
    });
    await app.shell('node node_modules/vite/bin/vite.js build --ssr src/orders.ts --logLevel silent');
    const { events } = await app.shell('node dist/orders.mjs');
    expect(events).toMatchObject([{ '@mt': 'Hi', 'code.file.path': 'src/orders.ts', 'code.line.number': 3 }]);
  });
});
