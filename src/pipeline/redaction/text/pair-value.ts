import { type Finding, holeMark } from '../findings.ts';
import type { KeyKind, SecretKeys } from '../secret-keys.ts';
import { commonScheme, holdsSecret, looksRandom, textHoldsSecret } from '../secret-values.ts';
import { blockAt, matchAt, quotedAt } from './extents.ts';
import { knownScheme } from './header-values.ts';
import { endOfValue, queryValue } from './pair-extent.ts';
import { hasColon, indentationOf, isAuthorizationKey, isChosenKey, type Pair } from './pair.ts';
import { isFailedAction, isPlainWord, isProse, startsAsProse } from './prose.ts';
import { isSqlParameter } from './sql.ts';

/** Machines make these secrets, so they are rarely ordinary words. */
const generatedKey = /token|secret|key|cookie|credential|jwt|auth/i;
/** These keys are also everyday words, as in "Unexpected token: }" and "second pass: done". */
const everydayKey = /^(?:(?:token|credential|jwt)s?|pass|otp)$/i;
/** A usage text or a configuration file shows where a value goes. */
const placeholder = /(?:<[a-z _-]{1,32}>|\$\{[A-Z_]{1,64}\})(?![\w!#$%*@^~])/iy;

/** Returns the range of a pair's value, or `undefined` if there is nothing to hide. */
export function secretOfPair(text: string, pair: Pair, keys: SecretKeys): Finding | undefined {
  const secret = valueOfPair(text, pair, keys);
  if (!secret) return pair.kind === 'likely' ? unsureValue(text, pair.start, keys) : undefined;
  const value = text.slice(secret.start, secret.end);
  return keys.isHarmless(pair.key, quotedAt(text, pair.start) ? value : value.replace(/[.,]$/, ''))
    ? undefined
    : secret;
}

function valueOfPair(text: string, pair: Pair, keys: SecretKeys): Finding | undefined {
  const { key, before, start } = pair;
  const kind = kindInContext(pair);
  const quoted = quotedAt(text, start);
  if (quoted) {
    const value = text.slice(quoted.start, quoted.end);
    if (value === holeMark) return { ...quoted, kind };
    return holdsSecret(kind, value, keys) ? quoted : undefined;
  }
  if (kind === 'unsure') return unsureValue(text, start, keys);
  const block = hasColon(pair) ? blockAfter(text, pair) : undefined;
  const isHarmless = hasColon(pair)
    ? !block && isHarmlessAfterColon(pair, text.slice(start, start + 96))
    : !pair.before.endsWith(';') && isSqlParameter(text, start, key);
  if (isHarmless || (matchAt(placeholder, text, start) && !looksRandom(matchAt(placeholder, text, start))))
    return undefined;

  const range = block ?? { start, end: endOfValue(text, pair) };
  const value = text.slice(range.start, range.end);
  // In "Failed to refresh token: {reason}", the hole is more likely the reason than the token.
  if (value === holeMark) return { ...range, kind: isInSentence(pair) && isFailedAction(before) ? 'unsure' : kind };
  return textHoldsSecret(kindAmongSettings(kind, before, text.charAt(range.end)), value, keys) ? range : undefined;
}

function kindInContext(pair: Pair): KeyKind {
  const { kind, key, before } = pair;
  // A parser's error message quotes a token that is no credential.
  if (isInSentence(pair) && /unexpected $/i.test(before)) return 'unsure';
  const isRoute = key.startsWith('/') || (hasColon(pair) && /(?:^|[\s"'=])(?:https?:)?\/(?:[^\s?&]*\/)?$/.test(before));
  return kind === 'secret' && isRoute ? 'route' : kind;
}

/** In a connection string or a query, `PWD` is a password even if it starts with a slash. */
function kindAmongSettings(kind: KeyKind, before: string, next: string): KeyKind {
  return kind === 'directory' && (/[;?&] ?$/.test(before) || next === ';') ? 'secret' : kind;
}

/** Returns whether the key is an everyday word that ends a phrase. */
function isInSentence(pair: Pair): boolean {
  return hasColon(pair) && !pair.isQuotedKey && everydayKey.test(pair.key) && /[a-z] $/i.test(pair.before);
}

/** Returns a YAML block, or a value that is alone on the line after its key. */
function blockAfter(text: string, pair: Pair): Finding | undefined {
  const indentation = indentationOf(pair);
  const block = indentation === undefined ? undefined : blockAt(text, pair.start, indentation);
  if (block) return block;
  const line = matchAt(/\r?\n[ \t]{0,64}[^\s:=]{1,512}(?!\S| \S)/y, text, pair.start);
  const value = line.trimStart();
  const end = pair.start + line.length;
  return looksRandom(value) || value === holeMark ? { start: end - value.length, end } : undefined;
}

/** Only a bounded start of the value decides, because the search goes on inside a value that is not hidden. */
function unsureValue(text: string, position: number, keys: SecretKeys): Finding | undefined {
  const start = position + (commonScheme.exec(text.slice(position, position + 16))?.[0].length ?? 0);
  const value = matchAt(/[^\s&;,"'<>{}[\]()]{1,256}/y, text, start);
  if (value === holeMark) return { start, end: start + 1, kind: 'unsure' };
  if (!textHoldsSecret('unsure', value, keys)) return undefined;
  return { start, end: start + (value.length < 256 ? value : matchAt(queryValue, text, start)).length };
}

/** A colon also occurs in addresses and sentences. `after` is the start of the text after it. */
function isHarmlessAfterColon(pair: Pair, after: string): boolean {
  const { key, before } = pair;
  if (pair.separator === ':' && !pair.isQuotedKey && isAddress(pair, after)) return true;
  // This is the result of a Go test.
  if (key === 'PASS' && before.endsWith('--- ') && /^(?:Test|Example|Fuzz)/.test(after)) return true;
  const [first = '', second = ''] = after.split(/\s+/, 2).map((word) => word.replace(/[.,:;"]{1,3}$/, ''));
  if (isAuthorizationKey(key) || matchAt(knownScheme, after, 0)) {
    if (/^(?:bearer|basic|api-?key|negotiate|ntlm)$/i.test(first)) return false;
    if (second !== '' && !isPlainWord(second) && !/^\d{3}$/.test(first)) return false;
    if (/^(?:token|key|client|session|secret|signature)$/i.test(first)) return startsAsProse(second) || second === 'is';
  }
  const isPunctuation = !/[\p{L}\p{N}\ufffc]/u.test(first) && !/^[{[]\s*\S/.test(after);
  if (everydayKey.test(key) && !pair.isQuotedKey && isPunctuation) return true;
  // This is a message about a field, such as `column "password": type mismatch`.
  const isAboutField =
    pair.isQuotedKey && /\b(?:column|field|key|property|parameter|option|attribute) \\*["'`]$/i.test(before);
  if (isAboutField && isPlainWord(first) && isPlainWord(second)) return true;
  if (isInSentence(pair) && (isPlainWord(first) || /^\d{1,3}$/.test(first))) return true;
  // A passphrase may begin like a sentence.
  const [line = ''] = after.split(/[\r\n]/, 1);
  const isSetting = indentationOf(pair) !== undefined || /[{,] ?$/.test(before);
  if (isSetting && isChosenKey(key) && line.split(' ').some(looksRandom)) return false;
  return isProse(before, after, generatedKey.test(key) && pair.separator !== ':');
}

/**
 * Returns whether the colon belongs to a URL's scheme, a Rust or C++ name, a port, a line number, a tag, a volume,
 * an ARN or an OAuth scope.
 */
function isAddress({ key, before }: Pair, after: string): boolean {
  if (/^(?:\/\/|:\w+(?:::|[(<]))/.test(after) || (everydayKey.test(key) && /^:[a-z]/i.test(after))) return true;
  if (/\barn:aws[\w-]*:secretsmanager:[\w*-]*:[\d*]*:(?:secret:[\w/+@.:-]*)?$/.test(before)) return true;
  if (/\bscopes?=$/.test(before) && /^(?:read|write|admin)\b/.test(after)) return true;
  const mayBeHost = (generatedKey.test(key) && !before.endsWith('{')) || /[/@]$/.test(before);
  return mayBeHost && /^(?:\d{1,5}(?![\w-])|\/[a-z]+\b)/.test(after);
}
