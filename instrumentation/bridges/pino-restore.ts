// JSON loses some of what was logged, above all an error that has no serializer. This module takes that from the
// call's arguments, without bringing back anything that the logger's settings keep out.

import { isError } from '../../src/event/captured-error.ts';
import { type Fields, read } from '../../src/event/guarded-read.ts';
import { setProperty } from '../../src/event/value.ts';
import { isObject, shownFieldsOf, stackWithMessage, withoutHidden } from '../../src/logger/copied-fields.ts';
import {
  basicFieldsOf,
  codesOf,
  fieldsWithCauseOf,
  isStandardSerializer,
  type Restore,
  unfoldPinoError,
} from '../../src/logger/pino-error.ts';
import { settingOf } from './pino-internals.ts';

type Path = readonly [string, ...string[]];

const maxRestoredDepth = 4;

/** Corrects the fields of a line in place, given the object that was logged. Returns the line's error, if it has one. */
export function restoreFields(fields: Fields, original: Fields, logger: object | undefined, errorKey: string): unknown {
  const serializers = Object(settingOf(logger, 'serializers')) as Fields;
  const isSerialized = (name: string): boolean => name === errorKey || Object.hasOwn(serializers, name);
  for (const name of Object.keys(fields)) {
    const [written, given] = [fields[name], read(original, name)];
    if (!isSerialized(name)) setProperty(fields, name, restored(written, given, [name], logger));
    else if (name === errorKey || isError(given)) {
      const isStandard = isStandardSerializer(serializers[name] ?? serializers.err);
      const knownOf = isStandard && !hasLogFormatter(logger) ? fieldsWithCauseOf : basicFieldsOf;
      const restore: Restore = (error, path) => allowedOf(knownOf(error), {}, [name, ...path], logger);
      // The standard serializer misses a code that is a getter. Any other may leave it out on purpose.
      const codes =
        isStandard && isError(given) && isError(written)
          ? codesOf(allowedOf(basicFieldsOf(given), {}, [name], logger) ?? {})
          : undefined;
      setProperty(
        fields,
        name,
        unfoldPinoError(codes ? { ...codes, ...(written as Fields) } : written, given, restore),
      );
    }
  }
  applyToJson(fields, original, logger, isSerialized);
  const error = fields[errorKey];
  if (!isError(error)) return undefined;
  Reflect.deleteProperty(fields, errorKey);
  return error;
}

/** pino writes the own fields of the logged object itself, such as a Mongoose document's `_doc`, despite `toJSON`. */
function applyToJson(
  fields: Fields,
  original: Fields,
  logger: object | undefined,
  isSerialized: (name: string) => boolean,
): void {
  const shown = shownFieldsOf(original);
  if (!shown) return;
  const kept = withoutHidden(fields, original, shown);
  const hidden = Object.keys(fields).filter((name) => !Object.hasOwn(kept, name));
  for (const name of hidden) Reflect.deleteProperty(fields, name);
  for (const name of Object.keys(kept)) setProperty(fields, name, kept[name]);
  // A rule for the inside of a hidden field, such as `_doc.ssn`, cannot be applied to what `toJSON` makes of it.
  const stringifiers = Object(settingOf(logger, 'stringifiers')) as Fields;
  const hasRule = (name: string): boolean => isSerialized(name) || redactionOf(stringifiers, name) !== undefined;
  if (hasLogFormatter(logger) || hidden.some(hasRule)) return;
  for (const name of Object.keys(shown)) {
    const isNew = !Object.hasOwn(original, name) && !Object.hasOwn(fields, name) && !isSerialized(name);
    const value = isNew ? redacted(shown[name], [name], logger) : undefined;
    if (value !== undefined) setProperty<unknown>(fields, name, value);
  }
}

/** Restores the exact digits of a bigint, and an error that had no serializer and became `{}`. */
function restored(written: unknown, original: unknown, path: Path, logger: object | undefined): unknown {
  if (typeof original === 'bigint') return Number(original) === written ? original : written;
  if (!isObject(written) || !isObject(original)) return written;
  if (isError(original)) {
    const plainKeys = Object.keys(shownFieldsOf(original) ?? original);
    const isReshaped = hasLogFormatter(logger) && Object.keys(written).join() !== plainKeys.join();
    if (isReshaped) return written;
    const known = hasLogFormatter(logger) ? basicFieldsOf(original) : fieldsWithCauseOf(original);
    return allowedOf(known, written, path, logger) ?? written;
  }
  if (path.length <= maxRestoredDepth && typeof read(original, 'toJSON') !== 'function')
    for (const name of Object.keys(written))
      setProperty(written, name, restored(written[name], read(original, name), [...path, name], logger));
  return written;
}

/** Returns the `known` fields of the error at `path` after pino's `redact`, under those that pino has `written`. */
function allowedOf(known: Fields, written: Fields, path: Path, logger: object | undefined): Fields | undefined {
  const allowed = redacted(known, path, logger);
  if (!isObject(allowed)) return undefined;
  const merged = { ...allowed, ...written };
  // An enumerable cause is written as an object of its enumerable fields.
  if (isError(known.cause) && isObject(allowed.cause) && isObject(written.cause))
    merged.cause = { ...allowed.cause, ...written.cause };
  return withSafeStacks(merged, known) as Fields;
}

/** A stack repeats its error's message, so it must change when the message is censored or removed. */
function withSafeStacks(allowed: unknown, original: unknown): unknown {
  if (allowed === original || !isObject(allowed) || !isObject(original)) return allowed;
  if (Array.isArray(allowed)) return allowed.map((item, index) => withSafeStacks(item, original[index]));
  const safe: Fields = {};
  for (const name of Object.keys(allowed)) setProperty(safe, name, withSafeStacks(allowed[name], original[name]));
  if (!isError(original)) return safe;
  const [message = '', stack = ''] = [safe.message, safe.stack].map((text) => (typeof text === 'string' ? text : ''));
  const isStale = message !== original.message && stack === original.stack;
  return {
    ...safe,
    message,
    stack: isStale ? stackWithMessage(stack, String(original.message), String(original.type), message) : stack,
  };
}

/** Returns what pino would have written for a value at `path`, or `undefined` if that is nothing or is not known. */
function redacted(value: unknown, [key, ...inner]: Path, logger: object | undefined): unknown {
  // This hook rewrites the finished line, and may remove anything from it.
  if (read(Object(settingOf(logger, 'hooks')) as Fields, 'streamWrite')) return undefined;
  const redact = redactionOf(Object(settingOf(logger, 'stringifiers')) as Fields, key);
  if (!redact) return value;
  try {
    // Older versions of pino censor in place, so they get a copy.
    const wrapped = inner.reduceRight(
      (child, name) => ({ [name]: child }),
      JSON.parse(
        JSON.stringify(value, (_name, item: unknown) => (typeof item === 'bigint' ? String(item) : item)),
      ) as unknown,
    );
    return inner.reduce((parent, name) => (parent as Fields)[name], JSON.parse(redact(wrapped)) as unknown);
  } catch {
    return undefined;
  }
}

/** Returns pino's function that applies `redact` to a top-level field, if some path starts with its name or `*`. */
function redactionOf(stringifiers: Fields, name: string): ((value: unknown) => string) | undefined {
  const redact = Object.hasOwn(stringifiers, name) ? stringifiers[name] : settingOf(stringifiers, 'wildcardFirst');
  return redact as ((value: unknown) => string) | undefined;
}

function hasLogFormatter(logger: object | undefined): boolean {
  return (settingOf(logger, 'formatters') as Fields | undefined)?.log !== undefined;
}
