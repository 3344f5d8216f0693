import { describe, expect, test } from 'vitest';
import { notRun } from '../effects/not-run.ts';
import { type Page, readPages } from '../page.ts';
import { readSample, samplesByName, type SampleText } from './sample-text.ts';
import { inSandbox, type Sandbox } from './sandbox.ts';
import { Section } from './section.ts';

export interface PageChecks {
  /** Adds a test of one or more fenced samples, each named as `heading: language`. */
  check(
    names: string | string[],
    effect: string,
    run: (app: Sandbox, ...samples: SampleText[]) => Promise<void>,
    options?: { skip: boolean },
  ): void;
  /** Adds a test of the examples in the prose and tables under a heading. */
  checkInline(heading: string, effect: string, run: (app: Sandbox, section: Section) => Promise<void>): void;
}

/** Returns the samples of a page that are neither among `checked` nor in the list of those that cannot run. */
export function uncheckedSamples(page: Page, checked: string[]): string[] {
  const excused = notRun.filter(({ path, part }) => path === page.path && !part).map(({ name }) => name);
  const known = [...checked, ...excused];
  return [...samplesByName(page)].flatMap(([name, { location }]) =>
    known.includes(name) ? [] : `"${name}" at ${location}`,
  );
}

/** Defines the tests of a page's samples, and one more that fails if any sample is left out. */
export function describePage(path: string, define: (checks: PageChecks) => void): void {
  const page = readPages([path])[0]!;
  const checked: string[] = [];
  describe(path, () => {
    define({
      check(oneOrMore, effect, run, options) {
        const names = [oneOrMore].flat();
        checked.push(...names);
        test(`${names.join(' + ')}: ${effect}`, { ...options }, async () => {
          const samples = names.map((name) => readSample(path, name));
          await inSandbox((app) => run(app, ...samples));
          const unread = samples.filter(({ wasRead }) => !wasRead).map(({ name }) => name);
          expect(unread, 'The check names these samples, but does not use them.').toEqual([]);
        });
      },
      checkInline(heading, effect, run) {
        test(`${heading}: ${effect}`, () => inSandbox((app) => run(app, new Section(page, heading))));
      },
    });

    test('every sample has a check', () => {
      expect(uncheckedSamples(page, checked), 'Add a check of each to this file.').toEqual([]);
    });
  });
}
