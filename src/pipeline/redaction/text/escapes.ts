import type { Finding } from '../findings.ts';

type Find = (decoded: string) => Finding[];

const escape = /\\["\\/nrt]/g;
/** A character of up to three bytes, or the plus sign that a form sends for a space. */
const urlEscape = /%[0-7][\da-f]|%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](?:%[89ab][\da-f]){2}|(?<=[\w)])\+/gi;
const controls: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/**
 * Searches a text with one level of JSON escapes undone, and adds the findings at their positions in the text itself.
 * This lets every rule read a header, a YAML file or a statement that was logged inside a JSON string.
 */
export function findUnescaped(text: string, find: Find, found: Finding[]): void {
  findDecoded(text, escape, (pair) => controls[pair.charAt(1)] ?? pair.charAt(1), find, found);
}

/** Does the same for one level of URL encoding. */
export function findUrlDecoded(text: string, find: Find, found: Finding[]): void {
  const decode = (bytes: string): string =>
    bytes === '+' ? ' ' : Buffer.from(bytes.replaceAll('%', ''), 'hex').toString().charAt(0);
  findDecoded(text, urlEscape, decode, find, found);
}

/** `decode` returns the one character that a match of `pattern` stands for. */
function findDecoded(
  text: string,
  pattern: RegExp,
  decode: (match: string) => string,
  find: Find,
  found: Finding[],
): void {
  // The position of each decoded character is listed once for each character that decoding dropped.
  const positions: number[] = [];
  const unescaped = text.replace(pattern, (match, offset: number) => {
    const position = offset - positions.length;
    for (let dropped = 1; dropped < match.length; dropped++) positions.push(position);
    return decode(match);
  });
  if (unescaped === text) return;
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
