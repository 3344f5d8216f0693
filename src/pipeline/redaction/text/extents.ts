// These functions find where a value ends. V8 uses stack for each repetition of a group, and throws on a value of some
// megabytes. So the patterns match one part of a value, and `endOfParts` repeats them.
import type { Finding } from '../findings.ts';

/** Returns what a sticky pattern matches at a position, or an empty string. */
export function matchAt(pattern: RegExp, text: string, start: number): string {
  pattern.lastIndex = start;
  return pattern.exec(text)?.[0] ?? '';
}

/** Returns the position after as many matches of the sticky pattern `part` as follow each other from `start`. */
export function endOfParts(text: string, start: number, part: RegExp): number {
  let end = (part.lastIndex = start);
  while (part.test(text)) end = part.lastIndex;
  return end;
}

/** A delimiter belongs to the value if more of the value follows it, and not the next pair. */
const barePart =
  /[^\s&;"'<>]+|&(?![\w.[\]%\ufffc-]{1,64}=|amp;|quot;)(?=[^\s"'])|;(?![\w. \ufffc-]{1,64}=)(?=[^\s"'])|["'<>](?=[\w!#$%*@^~])/y;

/** Returns the end of a value without quotes or spaces. */
export function endOfBare(text: string, start: number): number {
  return endOfParts(text, start, barePart);
}

/** SQL and Python put a letter before some strings. In JSON that is itself inside a string, quotes are escaped. */
const openingQuote = /[NEbu]?\\{0,7}["']|`|&quot;|%22/y;

/** Returns the inside of the quoted string at a position, if there is one. An unclosed string ends with the text. */
export function quotedAt(text: string, position: number): Finding | undefined {
  const opening = matchAt(openingQuote, text, position);
  if (!opening) return undefined;
  const start = position + opening.length;
  const quote = /^[&%]/.test(opening) ? opening : opening.slice(-1);
  const depth = opening.split('\\').length - 1;
  for (let at = text.indexOf(quote, start); at >= 0; at = text.indexOf(quote, at + 1)) {
    let backslashes = 0;
    while (at - backslashes > start && text[at - backslashes - 1] === '\\') backslashes++;
    // Each level of escaping doubles the backslashes of the content, and adds one to each quote.
    if (backslashes % (2 * depth + 2) !== depth) continue;
    // SQL and connection strings escape a quote by doubling it.
    if (text[at + 1] !== quote) return { start, end: at - depth };
    at++;
  }
  return { start, end: text.length };
}

/** Returns the position after the bracket that closes the one at `start`, or else the end of the text. */
export function endOfBrackets(text: string, start: number): number {
  const opening = text.charAt(start);
  const closing = opening === '{' ? '}' : opening === '[' ? ']' : ')';
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === opening) depth++;
    else if (character === closing && --depth === 0) return at + 1;
    // A quote inside a word is an apostrophe, and does not open a string.
    else if (`"'\\`.includes(character) && !/\w/.test(text.charAt(at - 1))) {
      const quoted = quotedAt(text, at);
      if (quoted) at = quoted.end + (quoted.start - at) - 1;
    }
  }
  return text.length;
}

const blockStart = /(?:[|>][+\d-]{0,2}[ \t]{0,64})?(?=\r?\n)/y;
const lineStart = /[\r\n]+[ \t]*/y;
const restOfLine = /[^\r\n]*/y;

/** Returns the lines of a YAML block that belong to a key with this indentation, if a block starts at the position. */
export function blockAt(text: string, position: number, indentation: number): Finding | undefined {
  blockStart.lastIndex = position;
  if (!blockStart.test(text)) return undefined;
  let start: number | undefined;
  let end = blockStart.lastIndex;
  for (let gap = matchAt(lineStart, text, end); gap; gap = matchAt(lineStart, text, end)) {
    const content = end + gap.length;
    const width = gap.replace(/^[\r\n]+/, '').length;
    if (width < indentation || (width === indentation && !text.startsWith('- ', content))) break;
    start ??= content;
    end = content + matchAt(restOfLine, text, content).length;
  }
  return start === undefined ? undefined : { start, end };
}
