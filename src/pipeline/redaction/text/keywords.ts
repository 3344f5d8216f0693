import { eachMatch, endOf, type Finding, holeMark, textBefore } from '../findings.ts';
import type { SecretKeys } from '../secret-keys.ts';
import { looksGenerated } from '../secret-values.ts';
import { endOfBrackets, matchAt, quotedAt } from './extents.ts';
import { isSqlParameter } from './sql.ts';

const keyword = new RegExp(
  [
    String.raw`\b(identified(?: with \w{1,64})? (?:by|as)(?: password| values)?|(?<=['"] )replace(?= ['"]))\s{1,64}`,
    String.raw`\bset password for \S{1,128} ?= ?`,
    String.raw`(password|passwd|passphrase|token|secret|key|auth)(?<=([\w.-]{1,64}))(?:( (?:<>|like|in) )|(?: is| was| ->)?\s{1,64}|\(|(?='))`,
  ].join('|'),
  'gi',
);
const bareWord = /[^\s;,"'()]{1,256}/y;
/** A quote before these characters closes the string that the keyword is in, or is an apostrophe. */
const closingQuote = /\\*["'](?:[,:;)}\]]|s? (?![^\s'"]+['"])|\s*$)/y;

/**
 * Finds secrets that follow a keyword without `=` or `:`, as in `PASSWORD '…'`, `IDENTIFIED BY …` and "the token is …".
 * Such text is usually a sentence, so each form needs more evidence than a pair does.
 */
export function findAfterKeywords(text: string, keys: SecretKeys, found: Finding[]): void {
  eachMatch(keyword, text, (match) => {
    const [, identified, lastWord = '', key = 'password', operator] = match;
    if (key !== 'AUTH' && keys.kindOf(key) !== 'secret') return match.index;
    const start = endOf(match);
    // A quoted word after "token" or "secret" in lower case is more often its name, as in `secret "db" not found`.
    const takesLiteral = operator !== undefined || /pass/i.test(key) || key === key.toUpperCase();
    const isQuotedKey =
      /["']/.test(text.charAt(match.index + lastWord.length - key.length - 1)) && /\w/.test(text.charAt(start - 1));
    const literal = takesLiteral && !isQuotedKey ? literalAt(text, start) : undefined;
    if (literal) {
      found.push(literal);
      return literal.end;
    }
    const word = matchAt(bareWord, text, start);
    // "Identified by" is also English, so a word after it is a password only in a statement about a user.
    const isSecret =
      identified === undefined
        ? looksGenerated(word) || (word === holeMark && key === 'PASSWORD')
        : /\b(?:create|alter|grant) /i.test(textBefore(text, match.index, 128)) && !isSqlParameter(text, start, '');
    if (isSecret) found.push({ start, end: start + word.length });
    return undefined;
  });
}

/** Returns a quoted string, or a list of them as in `IN ('a', 'b')`. */
function literalAt(text: string, start: number): Finding | undefined {
  if (text.startsWith("('", start)) return { start, end: endOfBrackets(text, start) };
  return matchAt(closingQuote, text, start) ? undefined : quotedAt(text, start);
}
