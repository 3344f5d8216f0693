import type { KeyKind } from './secret-keys.ts';

/** A range of a text that must be hidden. */
export interface Finding {
  readonly start: number;
  readonly end: number;
  /** The text to hash, if one value has several spellings. */
  readonly canonical?: string;
  /** Set if the range is a template's hole, and whether it is secret depends on the value that fills it. */
  readonly kind?: KeyKind;
}

/** Stands for a hole while a template is searched. The rules accept it wherever they expect a secret. */
export const holeMark: string = '\ufffc';

/** Sorts findings by position, and joins those that overlap. */
export function merged(findings: Finding[]): Finding[] {
  const result: Finding[] = [];
  for (const finding of findings.sort((one, other) => one.start - other.start || other.end - one.end)) {
    const last = result.at(-1);
    if (finding.end <= finding.start) continue;
    if (!last || finding.start >= last.end) result.push(finding);
    else if (finding.end > last.end || last.kind !== finding.kind)
      result[result.length - 1] = { start: last.start, end: Math.max(last.end, finding.end) };
  }
  return result;
}

/**
 * Calls `visit` for each match of a global pattern. If it returns a position, the search goes on from there. Unlike
 * `matchAll`, this does not copy the pattern, which would cost more than most searches.
 */
export function eachMatch(pattern: RegExp, text: string, visit: (match: RegExpExecArray) => unknown): void {
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const next = visit(match);
    if (typeof next === 'number') pattern.lastIndex = Math.max(next, match.index + 1);
  }
}

export function endOf(match: RegExpExecArray): number {
  return match.index + match[0].length;
}

/** Returns at most `length` characters that precede a position. */
export function textBefore(text: string, position: number, length: number): string {
  return text.slice(Math.max(0, position - length), position);
}
