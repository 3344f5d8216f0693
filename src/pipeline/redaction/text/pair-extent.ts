import { holeMark } from '../findings.ts';
import { looksGenerated } from '../secret-values.ts';
import { endOfBare, endOfBrackets, endOfParts, matchAt } from './extents.ts';
import { endOfCookies, endOfCredentials, knownScheme } from './header-values.ts';
import { hasColon, indentationOf, isAuthorizationKey, isChosenKey, isLaterSetting, type Pair } from './pair.ts';
import { isConnective } from './prose.ts';

export const queryValue: RegExp = /[^\s&;"'<>]+/y;
const jsonValue = /[^\s,{}\]]+/y;
/** A function or a class before a bracket, as in `crypt('…')` and `Login { … }`. */
const wrapper = /[\w.]{1,32}(?=\()|[A-Z][a-z]\w{0,30} (?=\{[ "])/y;
/** ODBC wraps a value in braces, inside which `{` is an ordinary character and `}` is doubled. */
const odbcPart = /[^}]+|\}\}|\}(?=\w)/y;
/** A value with spaces ends at a semicolon, a closing quote, a comment, or the next key. */
const phrasePart = /[ \t]+(?![\w.-]{1,64}[:=]|[#(]|\ufffc(?!;))(?=[^\s;"'])|[^\s;"'\\]+|\\(?![n"])|["'](?=\w)/y;
const restOfSetting = /[^;=\r\n]{1,128};(?= ?[\w ]{1,32}=|["'\r\n]|$)/y;
const untilSemicolon = /(?:[^;"\r\n]|"(?=\w)){1,256}(?=;)/y;
const nextWords = /(?:,? [^\s=:,;"'(){}[\]]{1,256}(?![^\s,;"'}])){1,3}/y;
const openingOf: Readonly<Record<string, string>> = { ')': '(', ']': '[', '}': '{' };

/** Returns where a pair's value ends if it has no quotes. The syntax around the pair decides. */
export function endOfValue(text: string, pair: Pair): number {
  const end = endBySyntax(text, pair);
  if (end === pair.start || text[end - 1] === holeMark) return end;
  if (isLaterSetting(pair)) return end + matchAt(untilSemicolon, text, end).length;
  if (!hasColon(pair)) return end;
  // The value has spaces if one of the next words is clearly its rest, as after an unusual scheme.
  const words = matchAt(nextWords, text, end);
  const last = words.split(/,? /).findLast(looksGenerated);
  return last === undefined || words.split(' ').some(isConnective) ? end : end + words.lastIndexOf(last) + last.length;
}

function endBySyntax(text: string, pair: Pair): number {
  const { key, before, start } = pair;
  const bracket = start + matchAt(wrapper, text, start).length;
  if (/[{[(]/.test(text.charAt(bracket))) {
    let end = endOfBrackets(text, bracket);
    if (!hasColon(pair) && text[start] === '{' && isChosenKey(key))
      end = Math.max(end, Math.min(text.length, endOfParts(text, start, odbcPart) + 1));
    return /[,.)}\]]/.test(text.charAt(end)) ? end : endOfBare(text, end);
  }
  if (isAuthorizationKey(key) || matchAt(knownScheme, text, start)) return endOfCredentials(text, start);
  if (/(?:[?&]|%3f|%26)$/i.test(before)) return start + matchAt(queryValue, text, start).length;
  if (pair.isQuotedKey && hasColon(pair)) return start + matchAt(jsonValue, text, start).length;
  if (/cookies?$/i.test(key)) return endOfCookies(text, start);

  const end = endOfBare(text, start);
  const mayGoOn = end > start && text[end - 1] !== holeMark && isChosenKey(key);
  return mayGoOn && goesOn(text, end, pair) ? endOfParts(text, end, phrasePart) : withoutPunctuation(text, end, pair);
}

/** Returns whether a value goes on after its first word, as it may in a connection string, YAML or an `.env` file. */
function goesOn(text: string, end: number, pair: Pair): boolean {
  const { key, separator, before } = pair;
  if (isLaterSetting(pair)) return true;
  if (text[end] !== ' ') return false;
  if (!hasColon(pair) && matchAt(restOfSetting, text, end)) return true;
  // A line such as `password=abc retrying` is more likely a message than a setting.
  const isSetting = separator !== '=' || /^[A-Z]/.test(key) || (key.startsWith('--') && before.endsWith('"'));
  const startsLine = indentationOf(pair) !== undefined;
  return isSetting && startsLine && text[end - 1] !== ',' && !isConnective(matchAt(/\w{1,8}/y, text, end + 1));
}

/** Gives back a comma or a closing bracket that belongs to the object or the sentence around the pair. */
function withoutPunctuation(text: string, end: number, { kind, before, start }: Pair): number {
  let last = end;
  for (; last > start + 1 && last > end - 4; last--) {
    const character = text.charAt(last - 1);
    const opening = openingOf[character];
    const isOuter = opening !== undefined && before.includes(opening);
    const isAfterNumberOrHole = (kind !== 'secret' || text[start] === holeMark) && /[,.)\]}]/.test(character);
    if (!isOuter && !isAfterNumberOrHole && !(character === ',' && text[last] === ' ')) break;
  }
  return last;
}
