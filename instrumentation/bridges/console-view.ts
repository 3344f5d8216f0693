import { inspect } from 'node:util';
import { isError } from '../../src/event/captured-error.ts';
import type { Fields } from '../../src/event/guarded-read.ts';
import { fieldsOf, hasToJson, isRecord } from '../../src/event/to-json.ts';
import { isObject } from '../../src/logger/copied-fields.ts';

/** Returns what the console shows of an object: the result of its `util.inspect.custom` method, or else the object. */
export function consoleView(value: object): unknown {
  const custom: unknown = Reflect.get(value, inspect.custom);
  if (typeof custom !== 'function') return withoutUncaptured(value);
  const options = { ...inspect.defaultOptions, colors: false, stylize: (text: string): string => text };
  return custom.call(value, options.depth, options, inspect) as unknown;
}

/**
 * The console also prints fields that have symbols as keys, and the named fields of an array. Capture reads neither, so
 * an object in such a field cannot be checked. If there is one, this returns a copy without those fields.
 */
function withoutUncaptured(value: object): object {
  const isArray = Array.isArray(value);
  // An array's keys begin with its indexes.
  const keys = [...(isArray ? Object.keys(value).slice(value.length) : []), ...Object.getOwnPropertySymbols(value)];
  const holdsObject = keys.some((key) => {
    const field = Object.getOwnPropertyDescriptor(value, key);
    return field?.enumerable && isObject(field.value);
  });
  if (!holdsObject) return value;
  return isArray ? Array.from(value) : Object.fromEntries(Object.entries(value));
}

/** Returns the fields of a console argument that become properties, if it has any. */
export function consoleFieldsOf(value: unknown): Fields | undefined {
  try {
    return fieldsOf(isRecord(value) && !isError(value) && !hasToJson(value) ? consoleView(value) : value);
  } catch {
    return undefined;
  }
}
