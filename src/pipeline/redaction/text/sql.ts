import { eachMatch, endOf, type Finding, holeMark, textBefore } from '../findings.ts';
import type { SecretKeys } from '../secret-keys.ts';
import { holdsSecret, looksRandom } from '../secret-values.ts';
import { endOfBrackets, matchAt, quotedAt } from './extents.ts';

const boundary = String.raw`(?=\.?$|[\s,;)"\\]|::)`;
const numbered = String.raw`\$\d{1,3}|\?\d{0,3}|%s|%\(\w{1,64}\)s|[:@](?:p?\d{1,2}|p|pwd?)`;
const numberedParameter = new RegExp(String.raw`(?:\w{1,32}\()?(?:${numbered})${boundary}`, 'y');
const namedParameter = new RegExp(
  String.raw`(?:\w{1,32}\()?(?:[:@$]\w{1,64}|[#$]\{\w{1,64}\}|\w{1,64}\.[a-z_]{1,64}|DEFAULT)${boundary}`,
  'y',
);
const statement = /\b(?:where|update \S+ set|select\b.*\bfrom|do update|exec|alter (?:user|role|login))\b/is;

/**
 * Returns whether the value at a position is a SQL placeholder or a column. A password can look like `@name`, so that
 * form counts only inside a statement, or if it repeats the key.
 */
export function isSqlParameter(text: string, start: number, key: string): boolean {
  if (matchAt(numberedParameter, text, start)) return true;
  const parameter = matchAt(namedParameter, text, start);
  if (!parameter) return false;
  if (/^[:@]/.test(parameter) && parameter.slice(1).toLowerCase() === key.toLowerCase()) return true;
  return !looksRandom(parameter) && statement.test(textBefore(text, start, 256));
}

const insertColumns = /\(([^()]{1,2048})\)\s{0,64}values\s{0,64}(?=\()/gi;
const spaces = /\s*/y;
const unquotedPart = /[^,()'"]*/y;

/** Finds the string literals that an `INSERT` statement puts in secret columns. */
export function findInsertedSecrets(text: string, keys: SecretKeys, found: Finding[]): void {
  eachMatch(insertColumns, text, (match) => {
    const kinds = (match[1] ?? '').split(',').map((column) => keys.kindOf(column.replace(/\W/g, '')));
    if (kinds.every((kind) => kind === 'plain')) return undefined;
    let at = endOf(match);
    while (text[at] === '(') {
      for (let column = 0; text[at] === (column === 0 ? '(' : ','); column++) {
        const start = at + 1 + matchAt(spaces, text, at + 1).length;
        at = endOfExpression(text, start);
        const quoted = quotedAt(text, start);
        const value = text.slice(start, at);
        const isLiteral = value.includes(holeMark) || (/'|^["\d]/.test(value) && !isSqlParameter(text, start, ''));
        const secret = quoted ?? { start, end: at };
        const kind = kinds[column] ?? 'plain';
        const content = /^\d+$/.test(value) ? Number(value) : text.slice(secret.start, secret.end);
        if (isLiteral && holdsSecret(kind, content, keys)) found.push(secret);
      }
      const rowGap = matchAt(/\)\s{0,64},\s{0,64}/y, text, at);
      if (!rowGap) break;
      at += rowGap.length;
    }
    return at;
  });
}

/** Returns the position of the comma or the parenthesis after one value of a row. */
function endOfExpression(text: string, start: number): number {
  let at = start;
  for (;;) {
    at += matchAt(unquotedPart, text, at).length;
    const quoted = quotedAt(text, at);
    if (quoted) at = Math.min(text.length, quoted.end + 1);
    else if (text[at] === '(') at = endOfBrackets(text, at);
    else return at;
  }
}
