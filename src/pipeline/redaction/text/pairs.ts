import { eachMatch, endOf, type Finding, textBefore } from '../findings.ts';
import type { KeyKind, SecretKeys } from '../secret-keys.ts';
import { matchAt } from './extents.ts';
import { secretOfPair } from './pair-value.ts';

const quote = String.raw`(?:\\{0,7}["'\x60]|&quot;|%22)`;
const space = String.raw`(?:[ \t]|\\t){0,64}`;
const keyThenSeparator = new RegExp(
  String.raw`(?<![\w.-])([\w.-]+)(?![\w./-])(?:\]|%5d)?(?:(${quote})\]?(\s{0,64}:(?:\s|\\[nt]){0,64}|%3a)|(${quote}\]?)?(${space}(?:=>|:=|!=|={1,3}(?= )|[=:：])${space}|%3d))`,
  'gi',
);

const label = String.raw`\b(?:(?:parameter)?key|name|header|field|path|property)["']?\s{0,8}[:=]\s{0,8}["']?([\w.:/-]{1,128})(?![\w.:/-])["']?`;
const valueKey = String.raw`\b(?:parameter)?value(["'])?( ?[:=] ?)`;
/** A name and then a value, in JSON, YAML or XML attributes, or a field of a multipart form. */
const nameThenValue = new RegExp(String.raw`${label}(?:[\s,](?:(?!name)[^{}<>]){0,48}?${valueKey}|\r?\n\r?\n)`, 'gi');
const valueThenName = new RegExp(
  String.raw`${valueKey}(?=(?:"[^"]{1,512}"|'[^']{1,512}'),?\s{0,64}["']?${label})`,
  'gi',
);
/** A header and its value as items of an array, which is how JSON shows `rawHeaders` and a `Headers` object's entries. */
const itemThenItem = /([[,])\s{0,64}["'](\w[\w.-]{0,127})["'],\s{0,64}(?=\[?["']([^"']{0,64}))/g;

/** The attributes after a value show that it is a cookie's. */
const cookieValue = /=[^\s;=]{1,4096}={0,2}; ?(?:path=|domain=|expires=|max-age=|samesite=|httponly|secure\b)/iy;

/** How far the search goes back into a hidden value, whose end may be the key of the next pair. */
const overlap = 48;

/** Finds the values of secret keys in text such as `?token=…`, `Password=…;`, `"secret":"…"` and `Cookie: …`. */
export function findPairs(text: string, keys: SecretKeys, found: Finding[]): void {
  eachMatch(keyThenSeparator, text, (match) => {
    const [, key = '', jsonQuote, jsonSeparator, otherQuote, separator = jsonSeparator ?? ''] = match;
    const kind = kindInText(text, key, match.index, keys);
    if (kind === 'plain') return undefined;
    const before = textBefore(text, match.index, 80);
    const isQuotedKey = (jsonQuote ?? otherQuote) !== undefined;
    const secret = secretOfPair(text, { key, kind, isQuotedKey, separator, before, start: endOf(match) }, keys);
    if (!secret) return undefined;
    found.push(secret);
    const isEnclosed = /["']/.test(text.charAt(secret.start - 1)) || /[\]}]/.test(text.charAt(secret.end - 1));
    return isEnclosed ? secret.end : Math.max(secret.start, secret.end - overlap);
  });
}

/** Finds values whose secret name stands beside them, in the text of a name/value object or of a list of headers. */
export function findLabelledValues(text: string, keys: SecretKeys, found: Finding[]): void {
  const add = (match: RegExpExecArray, key: string, isQuotedKey: boolean, separator: string): number => {
    const kind = keys.kindOf(key);
    const before = textBefore(text, endOf(match), 80).replace(/value["']?[ :=]*$/i, '');
    const pair = { key, kind, isQuotedKey, separator, before, start: endOf(match) };
    const secret = kind === 'plain' ? undefined : secretOfPair(text, pair, keys);
    if (secret) found.push(secret);
    return secret?.end ?? match.index;
  };
  if (/value|form-data/i.test(text)) {
    eachMatch(nameThenValue, text, (match) => add(match, match[1] ?? '', match[2] !== undefined, match[3] ?? ': '));
    eachMatch(valueThenName, text, (match) => add(match, match[3] ?? '', true, ':'));
  }
  if (!text.includes('[')) return;
  eachMatch(itemThenItem, text, (match) => {
    const [, opening, key = '', value = ''] = match;
    // A list of field names such as `["password","email"]` holds no value, unless it is one entry in a list of them.
    const isEntry = opening === '[' && /(?:\[|\],)\s*$/.test(textBefore(text, match.index, 16));
    return isEntry || !isName(value) ? add(match, key, true, ':') : match.index;
  });
}

/** Returns whether an item of a list could be the name of a field or a header. */
export function isName(item: string): boolean {
  return /^[A-Za-z_.-]{1,32}$/.test(item);
}

/** Classifies a key that starts at a position, with the help of the text around it. */
export function kindInText(text: string, key: string, position: number, keys: SecretKeys): KeyKind {
  if (keys.withDefaults && /^[?&]?$/.test(text.charAt(position - 1)) && /^sig$|signature$/i.test(key)) return 'secret';
  if (keys.withDefaults && /(?:session|sid)$/i.test(key) && matchAt(cookieValue, text, position + key.length))
    return 'secret';
  // People write some keys as several words, as in `API key: …` and `next page token: …`.
  const qualifier = /^key$/i.test(key)
    ? /[a-z]+ $/i
    : /^token$/i.test(key) && /\b(?:next page|continuation|pagination|per|to first) $/i;
  const words = qualifier ? qualifier.exec(textBefore(text, position, 16))?.[0] : undefined;
  return keys.kindOf((words ?? '') + key);
}
