import { callMethod, type Fields, read, unreadable } from './guarded-read.ts';
import { callToJson, hasToJson } from './to-json.ts';
import { setProperty } from './value.ts';

/** The standard fields that hold an error's inner errors, besides `cause`. They are not enumerable. */
const innerErrorNames = ['errors', 'error', 'suppressed'];
/** The fields that say which failure an error is. Classes often define them as getters, or on the prototype. */
export const errorCodeNames: readonly string[] = ['code', 'status', 'statusCode'];
const standardErrorNames = ['name', 'message', 'stack', 'cause', ...innerErrorNames];

/** Returns an error's cause. VError and its relatives have a `cause` method instead of a field. */
export function causeOf(error: object): unknown {
  const cause = read(error as Fields, 'cause');
  try {
    return typeof cause === 'function' ? callMethod(error as Fields, 'cause') : cause;
  } catch (thrown) {
    return unreadable(thrown);
  }
}

/**
 * Returns what to capture of an error besides its type, message and stack. If the error has a `toJSON`, that chooses
 * the fields. Inner errors come first, so that large fields cannot use up the budget before them.
 */
export function errorFieldsOf(error: Fields, type: string): Fields {
  const source = shownFieldsOf(error);
  const fields: Fields = {};
  const cause = causeOf(source);
  if (cause !== undefined) fields.cause = cause;
  const ownNames = Object.keys(source);
  for (const name of [...innerErrorNames, ...errorCodeNames.filter((code) => !ownNames.includes(code))]) {
    const value = read(source, name);
    if (value !== undefined && typeof value !== 'function') fields[name] = value;
  }
  const hasCauseMethod = typeof read(source, 'cause') === 'function';
  for (const name of ownNames) {
    if (standardErrorNames.includes(name)) continue;
    const value = read(source, name);
    // A `cause` method returns one of the error's fields. Capturing both would double the size at each link of a chain.
    const isRepeated = (name === 'type' && value === type) || (hasCauseMethod && value === cause);
    if (!isRepeated) setProperty(fields, name, value);
  }
  return fields;
}

function shownFieldsOf(error: Fields): Fields {
  try {
    const shown = hasToJson(error) ? callToJson(error) : error;
    return typeof shown === 'object' && shown !== null && !Array.isArray(shown) ? (shown as Fields) : {};
  } catch (thrown) {
    return { toJSON: unreadable(thrown) };
  }
}
