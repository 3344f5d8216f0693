import { stripVTControlCharacters } from 'node:util';
import { isError } from '../../src/event/captured-error.ts';
import { type Fields, read } from '../../src/event/guarded-read.ts';
import type { Level } from '../../src/event/level.ts';
import { fieldsOf } from '../../src/event/to-json.ts';
import { setProperty } from '../../src/event/value.ts';
import type { BridgedRecord } from '../../src/logger/bridged-record.ts';
import { redactLabelled } from '../../src/logger/labelled-secret.ts';
import { printf } from '../../src/logger/printf.ts';
import { readErrorText, readLevel } from '../../src/reading/fields.ts';
import { dropTraceFields, keepLevelName } from './record-fields.ts';
import { type Info, levelKey, splatKey, type WinstonCall } from './winston-calls.ts';
import { errorAfterFormats } from './winston-error.ts';
import { afterToJson } from './winston-sources.ts';

/** Returns the record's original level. Formats may colour or rewrite `info.level`, but not the level symbol. */
export function levelNameOf(info: Info): string {
  return String(info[levelKey] ?? info.level);
}

/** Maps a winston level to Spanlog's. A custom level maps to the nearest standard level that is not more severe. */
export function levelOf(name: string, ranks: Readonly<Record<string, number>> = {}): Level {
  const rank = ranks[name];
  const named = standardLevel(name);
  if (named || rank === undefined) return named ?? 'info';
  const standard = Object.entries(ranks).filter(([other]) => standardLevel(other));
  const [below] = standard.filter(([, other]) => other >= rank).sort(([, first], [, second]) => first - second);
  return (below && standardLevel(below[0])) ?? (standard.length > 0 ? 'debug' : 'info');
}

/** Maps a standard level name. In winston, `http` and `verbose` lie between `info` and `debug`. */
function standardLevel(name: string): Level | undefined {
  return name === 'http' || name === 'verbose' ? 'debug' : readLevel(name);
}

/** Converts a record after the logger's formats have run, so that fields that they removed are not logged. */
export function recordOf(info: Info, call: WinstonCall): BridgedRecord {
  let fields: Fields = {};
  let { message } = info;
  // `logger.info({ id })` makes the object the message.
  for (const source of [fieldsOf(message) ?? {}, info]) {
    for (const name of Object.keys(source)) {
      const value = read(source, name);
      const isField = source !== info || (name !== 'level' && name !== 'message');
      if (isField && value !== undefined) setProperty<unknown>(fields, name, value);
    }
  }
  for (const source of call.sources) fields = afterToJson(fields, source);
  const error = call.error ?? (isError(fields.error) ? fields.error : errorFromStack(fields));
  if (error) {
    const duplicates = { stack: read(error as Fields, 'stack'), cause: read(error as Fields, 'cause'), error };
    for (const [name, value] of Object.entries(duplicates))
      if (fields[name] === value) Reflect.deleteProperty(fields, name);
  }
  if (!call.hasTimestamp) delete fields.timestamp;
  const unused = unusedValues(info, call).filter((value) => value !== error && value !== undefined);
  if (unused.length > 0) fields.splat ??= unused;
  keepLevelName(fields, levelNameOf(info));
  dropTraceFields(fields);

  if (isError(message)) message = message.message;
  const text = printf([message ?? '']);
  const isColored = String(info.level).includes('\x1b');
  return {
    text: isColored ? stripVTControlCharacters(text) : text,
    fields,
    error: call.error ? errorAfterFormats(call.error as Error & Fields, info, call) : error,
    timestamp: call.timestamp,
  };
}

/** Rebuilds an error from the `stack` and `cause` that were copied into a plain record. */
function errorFromStack({ stack, cause }: Fields): object | undefined {
  if (typeof stack !== 'string' || !stack.includes('\n    at ')) return undefined;
  return cause === undefined ? readErrorText(stack) : { ...readErrorText(stack), cause };
}

/** Returns the arguments that winston has neither formatted nor merged, as happens without `format.splat`. */
function unusedValues(info: Info, { message }: WinstonCall): readonly unknown[] {
  const splat: unknown = info[splatKey];
  if (!Array.isArray(splat)) return [];
  const values = redactLabelled([message, ...splat]).slice(1);
  if (typeof message === 'string' && /%[scdjifoO%]/.test(message))
    return String(info.message).includes(message) ? values : [];
  return typeof splat[0] === 'object' ? values.slice(1) : values;
}
