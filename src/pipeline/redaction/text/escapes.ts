import type { Finding } from '../findings.ts';

const escape = /\\["\\/nrt]/g;
const controls: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/**
 * Searches a text with one level of JSON escapes undone, and adds the findings at their positions in the text itself.
 * This lets every rule read a header, a YAML file or a statement that was logged inside a JSON string.
 */
export function findUnescaped(text: string, find: (unescaped: string) => Finding[], found: Finding[]): void {
  // These are the positions in the unescaped text of the characters that were escaped.
  const positions: number[] = [];
  const unescaped = text.replace(escape, (pair, offset: number) => {
    positions.push(offset - positions.length);
    return controls[pair.charAt(1)] ?? pair.charAt(1);
  });
  if (positions.length === 0) return;
  const original = (position: number): number => position + countBelow(positions, position);
  for (const one of find(unescaped)) found.push({ ...one, start: original(one.start), end: original(one.end) });
}

function countBelow(sorted: readonly number[], limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as number) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
