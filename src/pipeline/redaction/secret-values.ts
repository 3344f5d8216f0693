import { isList, isStructure, type Value } from '../../event/value.ts';
import type { KeyKind, SecretKeys } from './secret-keys.ts';

/** A number as text, with an optional currency or unit, such as `$0.002` or `120ms`. */
const quantity = /^[$€£]?-?\d[\d.,_]{0,24}(?:e-?\d{1,3})?(?: ?(?:[nµum]?s|sec|[km%]|usd|eur))?$/i;

/** Returns whether text could be a generated credential: one word of letters and digits that is no URL, path or date. */
export function looksRandom(text: string): boolean {
  return (
    text.length >= 8 &&
    /\d/.test(text) &&
    /[a-z]/i.test(text) &&
    !/\s|^(?:\w{1,16}:\/|\.{0,2}\/|\d{4}-\d\d-)/.test(text)
  );
}

/** A stricter `looksRandom`, for places where a name such as `user12345` is as likely as a secret. */
export function looksGenerated(text: string): boolean {
  return looksRandom(text) && /[A-Z]/.test(text) && /[a-z]/.test(text) && !/=./.test(text.replace(/=+$/, ''));
}

/** An HTTP authentication scheme before its credentials. */
export const commonScheme: RegExp = /^(?:bearer|basic|bot|token|api-?key|ssws|oauth) +/i;

function looksLikeCredential(text: string): boolean {
  // Node's `auth` option has the form `user:password`.
  if (/^[a-z][\w.@-]{0,64}:[^\s/:]+$/i.test(text)) return true;
  return looksRandom(text.replace(commonScheme, '')) && !isPlainJson(text);
}

/** Returns whether text is a JSON object whose digits are all in numbers and short keys, as in `{"promptTokens":5}`. */
function isPlainJson(text: string): boolean {
  if (!/^\[?\{\\*"/.test(text) || !/\}\]?$/.test(text)) return false;
  const rest = text
    .replaceAll('\\', '')
    .replace(/"([^"]*)"(:?)/g, (all, content: string, colon: string) =>
      /\d/.test(content) && !(colon && content.length <= 4) ? all : '',
    );
  return !/[^\d.,{}[\]-]/.test(rest.replace(/true|false|null/g, ''));
}

/** Returns whether a value must be hidden, given what its key says about it. */
export function holdsSecret(kind: KeyKind, value: Value, keys: SecretKeys): boolean {
  // A value such as `hasPassword: true` reveals nothing.
  if (value === null || typeof value === 'boolean') return false;
  switch (kind) {
    case 'plain':
      return false;
    case 'unsure':
      if (isList(value)) return value.some((item) => holdsSecret(kind, item, keys));
      return typeof value === 'string' && looksLikeCredential(value);
    case 'likely':
      if (isList(value)) return value.some((item) => holdsSecret(kind, item, keys));
      if (typeof value !== 'string') return typeof value === 'number' && value >= 1000;
      return looksLikeCredential(value) || !/^(?:\d{0,3}|true|false|yes|no|on|off|none)$/i.test(value);
    case 'route':
      return (typeof value !== 'number' && typeof value !== 'string') || !/^[1-5]\d\d$/.test(String(value));
    case 'count':
    case 'measure':
      return !isNumeric(value, kind === 'measure', keys);
    case 'pass':
      return typeof value === 'number' ? value >= 1000 : typeof value !== 'string' || !/^(?:ok|yes|no)$/i.test(value);
    case 'directory':
      return typeof value !== 'string' || !/^(?:\/|[A-Za-z]:[\\/])/.test(value);
    case 'secret':
      return true;
  }
}

/** Like `holdsSecret`, for a value that is written without quotes in text, where a number is text too. */
export function textHoldsSecret(kind: KeyKind, text: string, keys: SecretKeys): boolean {
  if (/^(?:[Tt]rue|[Ff]alse|null|NULL|None|nil|undefined|\{\}|\[\]|)$/.test(text)) return false;
  if (quantity.test(text)) return holdsSecret(kind, Number.parseFloat(text) || 0, keys);
  // The search goes on inside a value that is kept, so keeping long ones would take quadratic time.
  if (text.length > 512 && kind !== 'unsure') return true;
  if (kind === 'likely' && /^(?:\{\s*\\*"|\{ )/.test(text)) return false;
  if (kind === 'count' || kind === 'measure') {
    // The text of an object holds only counts if nothing remains without its keys, numbers and punctuation.
    const values = text.replace(/(?:\\*["'])?(?<![\w-])([\w-]+)\\*["']? ?[:=]/g, (all, key: string) =>
      keys.kindOf(key) === 'secret' ? all : '',
    );
    if (values !== text || kind === 'measure') return !/^(?:[\s\d.,{}[\]]|\\*["'](?!\d)|null)*$/.test(values);
  }
  return holdsSecret(kind, text, keys);
}

/** A list of numbers or a number in a string may be one-time codes, so only a measure may hold those. */
function isNumeric(value: Value, isMeasure: boolean, keys: SecretKeys): boolean {
  if (typeof value === 'string') return isMeasure && quantity.test(value);
  if (isList(value)) return isMeasure && value.every((item) => isNumeric(item, true, keys));
  if (!isStructure(value)) return !(value instanceof Uint8Array);
  return Object.entries(value).every(
    ([key, item]) => keys.kindOf(key) !== 'secret' && isNumeric(item, isMeasure, keys),
  );
}
