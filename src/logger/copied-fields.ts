// pino and winston copy an object's own fields without asking its `toJSON`. This module corrects such a copy.

import { isError } from '../event/captured-error.ts';
import { type Fields, read } from '../event/guarded-read.ts';
import { callToJson, hasToJson } from '../event/to-json.ts';
import { setProperty } from '../event/value.ts';

const maxDepth = 10;

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}

/** Returns whether pino's serializer treats a value as an error, which takes only a `message`. */
export function isErrorLike(value: unknown): value is Error & Fields {
  return isObject(value) && typeof read(value, 'message') === 'string';
}

/** Returns the fields that an object's `toJSON` shows, or `undefined` if the object hides nothing. */
export function shownFieldsOf(source: unknown): Fields | undefined {
  try {
    if (!isObject(source) || !hasToJson(source)) return undefined;
    const shown = callToJson(source);
    if (shown === source) return undefined;
    return isObject(shown) && !Array.isArray(shown) ? shown : isError(source) ? {} : { value: shown };
  } catch {
    return {};
  }
}

/**
 * Returns a copy of `source` without what its `toJSON` hides. Whatever the other library added, censored or removed
 * stays that way. `shown` is the result of `shownFieldsOf(source)`.
 */
export function withoutHidden(copy: Fields, source: Fields, shown: Fields | undefined, depth: number = 0): Fields {
  const kept: Fields = {};
  for (const name of Object.keys(copy)) {
    const copied = read(copy, name);
    const isStandard = isError(source) && (name === 'type' || name === 'message' || name === 'stack');
    let value = copied;
    if (Object.hasOwn(source, name) && !isStandard) {
      const raw = read(source, name);
      value = shown && !Object.hasOwn(shown, name) ? undefined : visible(copied, raw, shown ? shown[name] : raw, depth);
    }
    if (value !== undefined) setProperty<unknown>(kept, name, value);
  }
  return kept;
}

function visible(copied: unknown, raw: unknown, shown: unknown, depth: number): unknown {
  if (copied === raw) return shown;
  if (!isObject(copied) || !isObject(raw)) return copied;
  // pino's serializer also copies the fields of inner errors.
  if (shown === raw && !isErrorLike(raw) && !(Array.isArray(raw) && raw.some(isErrorLike))) return copied;
  if (!isObject(shown) || depth >= maxDepth) return isObject(shown) ? undefined : shown;
  const kept = withoutHidden(copied, raw, shown === raw ? shownFieldsOf(raw) : shown, depth + 1);
  return Array.isArray(copied) ? Object.values(kept) : kept;
}

/** Returns a stack whose heading has a changed message. The old heading would give the original message away. */
export function stackWithMessage(stack: string, original: string, type: string, message: string): string {
  const end = original === '' ? -1 : stack.indexOf(original);
  const frames = stack
    .slice(end < 0 ? 0 : end + original.length)
    .split('\n')
    .filter((line) => /^\s+at /.test(line));
  return [message === '' ? type : `${type}: ${message}`, ...frames].join('\n');
}
