import { isError } from '../event/captured-error.ts';
import { type Fields, read, unreadable } from '../event/guarded-read.ts';
import { setProperty } from '../event/value.ts';
import type { BridgedRecord } from './bridged-record.ts';
import { shownFieldsOf } from './copied-fields.ts';
import { basicFieldsOf, fieldsWithCauseOf, isStandardSerializer, unfoldPinoError } from './pino-error.ts';
import { redactLabelled } from './labelled-secret.ts';
import { printf } from './printf.ts';

/** pino's serializers, by the name of the field that each one converts. */
export type Serializers = Readonly<Record<string, ((value: never) => unknown) | undefined>>;

/** Converts pino's arguments, `([fields or error], [message], ...values)`, to a record. */
export function readPinoArguments(args: readonly unknown[], serializers: Serializers, prefix: string): BridgedRecord {
  const [first] = args;
  const hasFields = typeof first === 'object' || (first === undefined && args.length > 1);
  const original = hasFields ? fieldsOf(first as Fields | null | undefined) : {};
  const [message, ...values] = hasFields ? args.slice(1) : args;
  const fields = serialized(original, serializers);
  const restore = isStandardSerializer(serializers.err)
    ? fieldsWithCauseOf
    : (error: Error): Fields => basicFieldsOf(error);
  const error = isError(fields.err) ? unfoldPinoError(fields.err, original.err, restore) : undefined;
  if (error) delete fields.err;

  let text = message;
  if (text === undefined && typeof fields.msg === 'string') {
    text = fields.msg;
    delete fields.msg;
  }
  text ??= (error as Error | undefined)?.message ?? '';
  return { text: prefix + formatted(text, values), fields, error: error ?? [message, ...values].find(isError) };
}

/** Returns the object's fields after applying their serializers. Fields that are `undefined` are left out. */
export function serialized(given: object, serializers: Serializers): Fields {
  const source = shownFieldsOf(given) ?? given;
  const fields: Fields = {};
  for (const name of namesOf(source)) {
    let value = read(source as Fields, name);
    const serializer = Object.hasOwn(serializers, name) ? serializers[name] : undefined;
    try {
      if (serializer && value !== undefined) value = serializer(value as never);
    } catch (error) {
      value = unreadable(error);
    }
    if (value !== undefined) setProperty<unknown>(fields, name, value);
  }
  return fields;
}

function namesOf(source: object): string[] {
  try {
    return Object.keys(source);
  } catch {
    return [];
  }
}

function fieldsOf(first: Fields | null | undefined): Fields {
  if (!first) return {};
  if (isError(first)) return { err: first };
  if (typeof read(first, 'socket') === 'object' && read(first, 'method') && read(first, 'headers'))
    return { req: first };
  return typeof read(first, 'setHeader') === 'function' ? { res: first } : first;
}

/** Formats a message as pino does: `%o` and `%O` print JSON, and values that have no placeholder are not printed. */
function formatted(text: unknown, values: readonly unknown[]): string {
  if (typeof text !== 'string') return printf([text]);
  if (values.length === 0) return text;
  let count = 0;
  const pattern = text.replace(/%(.)/g, (pair, letter: string) => {
    if (letter === '%') return pair;
    if (!'sdifjoO'.includes(letter) || count === values.length) return `%${pair}`;
    count++;
    return letter === 'o' || letter === 'O' ? '%j' : pair;
  });
  return count === 0 ? text : printf(redactLabelled([pattern, ...values.slice(0, count)]));
}
