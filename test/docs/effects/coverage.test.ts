import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot } from '../../support/program.ts';
import { uncheckedSamples } from '../harness/describe-page.ts';
import { readSample } from '../harness/sample-text.ts';
import { readManual } from '../page.ts';
import { notRun } from './not-run.ts';

/** Returns the file that checks a page. The checks of docs/sinks/http.md are in sinks/http.test.ts, in this folder. */
const checksOf = (page: string) => `test/docs/effects/${page.replace(/^docs\/|\.md$/g, '').toLowerCase()}.test.ts`;

// Within a page, `describePage` makes sure that no sample is left out.
test('every page with a sample has a file of checks', () => {
  const missing = readManual()
    .filter((page) => uncheckedSamples(page, []).length > 0)
    .map(({ path }) => ({ file: checksOf(path), call: `describePage('${path}',` }))
    .filter(({ file, call }) => {
      const path = join(projectRoot, file);
      return !existsSync(path) || !readFileSync(path, 'utf8').includes(call);
    });
  expect(missing).toEqual([]);
});

test.each(notRun)('$name in $path, which is not run, is still there', ({ path, name, part = '', coveredBy }) => {
  expect(readSample(path, name).text).toContain(part);
  if (coveredBy) expect(existsSync(join(projectRoot, coveredBy)), coveredBy).toBe(true);
});
