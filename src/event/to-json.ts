// An object uses `toJSON` to choose what may be shown of it. Every place that reads a logged object asks this module.

import { isError } from './captured-error.ts';
import { callMethod, constructorName, type Fields, read } from './guarded-read.ts';
import { setProperty } from './value.ts';

/** The most `toJSON` methods that are called for one value, when each returns an object that has another. */
const maxCalls = 8;

/** Returns whether an object has a `toJSON`, other than that of a date or a buffer, which hides nothing. May throw. */
export function hasToJson(value: object): boolean {
  const { toJSON } = value as Fields;
  if (typeof toJSON !== 'function' || toJSON === Date.prototype.toJSON || toJSON === Buffer.prototype.toJSON)
    return false;
  // A date from another realm inherits that realm's method.
  return constructorName(value) !== 'Date' || Object.hasOwn(value, 'toJSON');
}

/**
 * Returns the result of an object's `toJSON`, without the fields that JSON leaves out. A wrapper may return an object
 * that has a different `toJSON`, which is then called too. Throws what the method throws.
 */
export function callToJson(value: object): unknown {
  let source = value as Fields;
  for (let calls = 1; ; calls++) {
    const shown = callMethod(source, 'toJSON') as Fields | null;
    if (typeof shown !== 'object' || shown === null || shown === value || shown instanceof Error) return shown;
    if (calls === maxCalls || !hasToJson(shown) || shown.toJSON === source.toJSON)
      return isRecord(shown) ? dataFieldsOf(shown) : shown;
    source = shown;
  }
}

function dataFieldsOf(source: Fields): Fields {
  const fields: Fields = {};
  for (const name of Object.keys(source)) {
    const value = read(source, name);
    if (value !== undefined && typeof value !== 'function') setProperty<unknown>(fields, name, value);
  }
  return fields;
}

/** Returns whether a value is no more than its fields, unlike an array, a date or a socket. May throw. */
export function isRecord(value: unknown): value is Fields {
  return Object.prototype.toString.call(value) === '[object Object]' && typeof (value as Fields).on !== 'function';
}

/**
 * Returns the fields of an object that can become separate properties, as its `toJSON` chooses them. The result is
 * `undefined` for what is one value, such as an error, an array or a URL.
 */
export function fieldsOf(value: unknown): Fields | undefined {
  if (typeof value !== 'object' || value === null || isError(value)) return undefined;
  try {
    const shown = hasToJson(value) ? callToJson(value) : value;
    return isRecord(shown) ? shown : undefined;
  } catch {
    return undefined;
  }
}
