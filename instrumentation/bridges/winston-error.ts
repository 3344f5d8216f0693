import { stripVTControlCharacters } from 'node:util';
import { errorFieldsOf } from '../../src/event/error-fields.ts';
import { errorType, type Fields, read } from '../../src/event/guarded-read.ts';
import { isObject, stackWithMessage } from '../../src/logger/copied-fields.ts';
import { type Info, levelKey, type WinstonCall } from './winston-calls.ts';

/**
 * Returns a copy of a call's error, to be captured. winston merges an error's message and fields into the record, where
 * the formats may censor or remove them, and the copy follows those changes.
 */
export function errorAfterFormats(error: Fields, info: Info, call: WinstonCall): Fields {
  const type = errorType(error);
  const fields = errorFieldsOf(error, type);
  // In `logger.error(error)`, the error is itself the record, and has the fields that winston added.
  if (levelKey in error) {
    for (const name of ['level', ...call.defaultNames]) Reflect.deleteProperty(fields, name);
    if (!call.hasTimestamp) delete fields.timestamp;
    if (!call.hasLabel) delete fields.label;
  }
  // `format.metadata` moves the fields.
  const formatted: Fields = { ...(isObject(info.metadata) ? info.metadata : {}), ...info };
  for (const [name, merged] of call.mergedFields) {
    if (!Object.hasOwn(formatted, name)) Reflect.deleteProperty(fields, name);
    else if (formatted[name] !== merged && Object.hasOwn(fields, name)) fields[name] = formatted[name];
  }

  let message = read(error, 'message');
  let stack = typeof formatted.stack === 'string' && call.mergedMessage ? formatted.stack : read(error, 'stack');
  const original = call.mergedMessage;
  const text = typeof info.message === 'string' ? stripVTControlCharacters(info.message) : undefined;
  if (original && text !== undefined && !text.includes(stripVTControlCharacters(original))) {
    // The record's message starts with the call's own text, which is not the error's.
    const prefix = typeof call.message === 'string' ? call.message.slice(0, -original.length) : '';
    message = text.startsWith(prefix) ? text.slice(prefix.length) : text;
    if (typeof stack === 'string') stack = stackWithMessage(stack, original, type, message as string);
  }
  return Object.defineProperty({ type, ...fields, message, stack: stack ?? '' }, 'name', { value: type });
}
