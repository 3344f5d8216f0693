import { expect } from 'vitest';
import { headingOf, type Page } from '../page.ts';
import { SampleText } from './sample-text.ts';

/** A row of a table. Each cell is given as the list of its code spans. */
export interface Row {
  /** The first code span of the first cell, or else that cell's text. */
  key: string;
  cells: string[][];
}

const codeSpansOf = (markdown: string) => [...markdown.matchAll(/`([^`]+)`/g)].map((match) => match[1]!);

/** The prose and tables between one heading and the next, which hold the inline examples. */
export class Section extends SampleText {
  readonly rows: Row[];

  constructor({ path, prose }: Page, heading: string) {
    const start = prose.findIndex((line) => headingOf(line) === heading) + 1;
    if (start === 0) throw new Error(`${path} has no heading "${heading}".`);
    const end = prose.findIndex((line, index) => index >= start && headingOf(line) !== undefined);
    const lines = prose.slice(start, end < 0 ? undefined : end);
    // The lines are joined, so that rewrapping a paragraph changes nothing.
    super(`"${heading}" in ${path}`, lines.join(' ').replace(/ +/g, ' '));

    const isRule = (line = '') => /^\|[ :|-]+$/.test(line);
    this.rows = lines
      .filter((line, index) => line.startsWith('|') && !isRule(line) && !isRule(lines[index + 1]))
      .map((line) => {
        const cells = line.split(/(?<!\\)\|/).slice(1, -1);
        return {
          key: codeSpansOf(cells[0]!)[0] ?? cells[0]!.trim(),
          cells: cells.map((cell) => codeSpansOf(cell.replaceAll('\\|', '|'))),
        };
      });
  }

  /** Returns the first code span that starts with `start`. */
  code(start: string): string {
    const spans = codeSpansOf(this.text);
    const span = spans.find((text) => text === start) ?? spans.find((text) => text.startsWith(start));
    if (span === undefined) throw new Error(`${this.name} has no code that starts with ${start}`);
    return span;
  }

  /** Pairs each row of the table with the case that has its key. It fails unless every row has a case, and vice versa. */
  eachRow<Case>(cases: Record<string, Case>): [Row, Case][] {
    expect(this.rows.map(({ key }) => key).sort(), `The rows of ${this.name}`).toEqual(Object.keys(cases).sort());
    return this.rows.map((row) => [row, cases[row.key]!]);
  }
}
