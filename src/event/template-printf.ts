// Finds printf placeholders in a text that has no holes. The types in template-holes.ts must agree with this.

/** The letters of a text's placeholders, and the literal text before each of them and after the last. */
export interface PrintfFormat {
  readonly letters: readonly string[];
  readonly texts: readonly string[];
}

/**
 * Matches `%%` and the placeholders of `util.format`. URL-encoded text such as `%c3%a9` or `%df%80` is not a
 * placeholder: there a digit follows the letter, or else the next byte of a UTF-8 sequence does.
 */
const placeholder = /%(?![cdf](?:\d|[a-f]%[89ab][\da-f]))([%sdifjoOc])(?=(\p{L})?)/gu;

/**
 * Splits a text at its first `count` placeholders. The values from `firstExtra` on could also be the call's error or
 * properties. Only a placeholder that is surely meant for an object takes one of those, so that a text such as `50%off`
 * or `LIKE '%foo'` does not swallow it.
 */
export function splitPrintf(text: string, count: number, firstExtra: number = count): PrintfFormat {
  const letters: string[] = [];
  const texts: string[] = [];
  let literal = '';
  let position = 0;
  for (const { 0: matched, 1: letter = '', 2: nextLetter, index } of text.matchAll(placeholder)) {
    literal += text.slice(position, index);
    position = index + matched.length;
    const isForObject = nextLetter === undefined && 'sjoO'.includes(letter);
    if (letter === '%') literal += '%';
    else if (letters.length >= (isForObject ? count : firstExtra)) literal += matched;
    else {
      letters.push(letter);
      texts.push(literal);
      literal = '';
    }
  }
  return { letters, texts: [...texts, literal + text.slice(position)] };
}

export function countPlaceholders(text: string): number {
  return text.includes('%') ? splitPrintf(text, Infinity).letters.length : 0;
}

/** Returns whether a text announces the value that follows it, as `user:` and `id=` do. */
export function endsInLabel(text: string): boolean {
  const end = text.at(text.endsWith(' ') ? -2 : -1);
  return end === ':' || end === '=';
}
