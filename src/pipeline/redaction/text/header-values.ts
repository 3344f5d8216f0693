import { looksRandom } from '../secret-values.ts';
import { endOfBare, endOfParts, matchAt } from './extents.ts';

/** The schemes that introduce credentials under any key. Under `Authorization`, any word may. */
export const knownScheme: RegExp =
  /(?:bearer|basic|token|api-?key|negotiate|ntlm|digest|bot|ssws|oauth) +(?=[^\s"'&])/iy;
/** In a template, the first of two holes is the scheme. */
const anyScheme = /[A-Za-z][\w.-]{0,31}[ \t]+(?=[^\s&])|\ufffc[ \t]+(?=\ufffc)/y;
const credentials = /[^\s"'&]+/y;
const parameterStart = /[\w-]{1,64} ?= ?[^\s=]/y;
const parameterPart = /=\\?"[^"\r\n]*"|[^\s"',=]+|=|,[ \t]{0,8}(?=[\w-]{1,64}=)|,(?=\w)/y;

/** Returns the end of an `Authorization` value: a scheme, and then a token or a list of parameters. */
export function endOfCredentials(text: string, start: number): number {
  const word = matchAt(anyScheme, text, start);
  // A value without a scheme may be followed by anything. A scheme with digits is in capitals, like `AWS4-HMAC-SHA256`.
  const isScheme = !looksRandom(word.trimEnd()) || word.includes('-');
  const token = start + (isScheme ? word.length : 0);
  if (token > start && matchAt(parameterStart, text, token)) return endOfParts(text, token, parameterPart);
  const end = Math.max(token + matchAt(credentials, text, token).length, endOfBare(text, token));
  return end > token ? end : start + word.trimEnd().length;
}

/** The last choice skips a value with spaces, such as an expiry date, if another cookie or attribute follows it. */
const cookiePart =
  /=(?:"(?:[^"\\\r\n]|\\.){0,512}"|\\?"[^"\r\n]{0,4096}"|'[^'\r\n]{0,4096}')(?!\w)|=[{[][^;\r\n]*|[^\s;"'=]+|=|["'](?=\w)| ?;[ \t]{0,8}(?=[^\s;"'])|(?<=,) (?=[\w.-]{1,64}=)| [^\r\n;"'=]{1,64}(?=[;,] ?[\w.-]{1,64}=)/y;

/** Returns the end of the value of a `Cookie` or `Set-Cookie` header. */
export function endOfCookies(text: string, start: number): number {
  return endOfParts(text, start, cookiePart);
}
