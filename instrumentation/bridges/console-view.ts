import { inspect } from 'node:util';
import type { Fields } from '../../src/event/guarded-read.ts';
import { fieldsOf, hasToJson } from '../../src/event/to-json.ts';

/** Returns what the console shows of an object: the result of its `util.inspect.custom` method, or else the object. */
export function consoleView(value: object): unknown {
  const custom: unknown = Reflect.get(value, inspect.custom);
  if (typeof custom !== 'function') return value;
  const options = { ...inspect.defaultOptions, colors: false, stylize: (text: string): string => text };
  return custom.call(value, options.depth, options, inspect) as unknown;
}

/** Returns the fields of a console argument that become properties, if it has any. */
export function consoleFieldsOf(value: unknown): Fields | undefined {
  try {
    return fieldsOf(typeof value === 'object' && value !== null && !hasToJson(value) ? consoleView(value) : value);
  } catch {
    return undefined;
  }
}
