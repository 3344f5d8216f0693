import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { entryPoints } from './entry-points.ts';
import { inlineSources } from './scripts/inline-sources.ts';

// A test's own imports of `spanlog` read the source. The child processes that it starts run the build in dist/.
const alias = Object.entries(entryPoints).map(([name, file]) => ({
  find: new RegExp(name === 'index' ? '^spanlog$' : `^spanlog/${name}$`),
  replacement: fileURLToPath(new URL(file, import.meta.url)),
}));

// These run apart, to keep `npm test` under five minutes: the tests of the whole package, of its developer tools and of
// its memory, and the two that compare whole processes with plain Node.
const packageTests = [
  'test/{package,interop,examples,cli,viewer,lint,plugin,memory,docs/effects}/**/*.test.ts',
  'test/delivery/exit.test.ts',
  'test/instrumentation/differential.test.ts',
];

export default defineConfig({
  plugins: [inlineSources()],
  resolve: { alias },
  test: {
    // The tests mostly wait for child processes, so a second worker helps even on two cores.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    setupFiles: ['test/support/long-waits.ts'],
    expect: { poll: { timeout: 30_000 } },
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/backends/**', ...packageTests],
          testTimeout: 120_000,
        },
      },
      { extends: true, test: { name: 'package', include: packageTests, testTimeout: 120_000 } },
      {
        extends: true,
        test: {
          name: 'backends',
          include: ['test/backends/**/*.test.ts'],
          fileParallelism: false,
          testTimeout: 180_000,
          hookTimeout: 1_800_000,
        },
      },
    ],
  },
});
