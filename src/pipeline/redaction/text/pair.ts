import type { KeyKind } from '../secret-keys.ts';

/** A key that may be secret, and the separator after it, in a text. */
export interface Pair {
  readonly key: string;
  readonly kind: KeyKind;
  readonly isQuotedKey: boolean;
  readonly separator: string;
  /** A short piece of the text before the key. */
  readonly before: string;
  /** The position after the separator. */
  readonly start: number;
}

/** A line also starts inside a string's opening quote, and after the name of the error in a stack trace. */
const lineStart = /(?:^|[\r\n"]|\\n|(?:Error|Exception)(?: \[\w+\])?: )([ \t]*(?:- |export )?)["']?$/;

export function hasColon({ separator }: Pair): boolean {
  return /[:：]/.test(separator) && !separator.includes('=');
}

/** Returns the key's indentation, or `undefined` if the key does not start its line. */
export function indentationOf({ before }: Pair): number | undefined {
  return lineStart.exec(before)?.[1]?.length;
}

/** Returns whether the pair follows another in a connection string. */
export function isLaterSetting(pair: Pair): boolean {
  return !hasColon(pair) && (pair.before.endsWith(';') || (pair.before.endsWith('; ') && isChosenKey(pair.key)));
}

export function isAuthorizationKey(key: string): boolean {
  return /(?:authorization|auth(?:orization)?[_-]?header)$/i.test(key);
}

/** Returns whether people choose the key's value, so that it may consist of words and spaces. */
export function isChosenKey(key: string): boolean {
  return /pass|pwd?$|secret/i.test(key);
}
