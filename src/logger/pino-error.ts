import { isError } from '../event/captured-error.ts';
import { causeOf, errorCodeNames } from '../event/error-fields.ts';
import { errorType, type Fields, read } from '../event/guarded-read.ts';
import { isObject, shownFieldsOf, stackWithMessage, withoutHidden } from './copied-fields.ts';

const maxCauses = 10;

/**
 * Converts an error from pino's standard serializer, which merges the causes into the message and stack, back to an
 * error with a `cause` chain. Fields that the serializer or pino's `redact` left out are not copied from `original`,
 * and those that the error's `toJSON` hides are removed. `restore` returns what may be taken from `original`.
 */
export function unfoldPinoError(
  written: unknown,
  original: unknown,
  restore: (error: Error) => Fields | undefined = basicFieldsOf,
): unknown {
  if (!isObject(written) || typeof written.stack !== 'string' || written === original) return written;
  const { aggregateErrors, ...fields } = written;
  const error: Fields = aggregateErrors === undefined ? fields : { ...fields, errors: aggregateErrors };
  if (!isError(original)) return isError(written) ? error : written;
  const visible = withoutHidden(error, original as Error & Fields, shownFieldsOf(original));
  const text = typeof written.message === 'string' ? written.message : '';
  // A stack repeats its error's message, so it must change when the message is censored or removed.
  if (!text.includes(original.message) && written.stack.includes(original.message)) {
    const stack = stackWithMessage(written.stack, original.message, errorType(original as Error & Fields), text);
    return { ...visible, message: text, stack };
  }
  const { message, stack, cause } = (isFolded(written, original) && restore(original)) || {};
  if (message === undefined) return visible;
  const unfolded: Fields = { ...visible, message, stack, cause };
  // VError keeps its cause in a field too, which the serializer has copied.
  if (cause !== undefined) delete unfolded.jse_cause;
  return unfolded;
}

/** Returns whether the message and stack are exactly what the serializer makes of the causes, with nothing censored. */
function isFolded(written: Fields, original: Error): boolean {
  let { message, stack } = original;
  let error = original;
  for (let depth = 0; depth < maxCauses; depth++) {
    const cause = causeOf(error);
    if (!isError(cause)) return depth > 0 && written.message === message && written.stack === stack;
    // An error with a `cause` method has the cause's message in its own already.
    if (typeof error.cause !== 'function') message += `: ${cause.message}`;
    stack += `\ncaused by: ${cause.stack}`;
    error = cause;
  }
  return false;
}

/** Returns the type, message, stack and codes of an error and of its causes, without their other fields. */
export function basicFieldsOf(error: Error, depth: number = 0): Fields {
  const { message, stack = '' } = error;
  const source = shownFieldsOf(error) ?? (error as Error & Fields);
  const fields: Fields = { type: errorType(error as Error & Fields), message, stack, ...codesOf(source) };
  const cause = causeOf(source);
  return isError(cause) && depth < maxCauses ? { ...fields, cause: basicFieldsOf(cause, depth + 1) } : fields;
}

export function codesOf(error: Fields): Fields {
  const entries = errorCodeNames.map((name): [string, unknown] => [name, read(error, name)]);
  return Object.fromEntries(entries.filter(([, code]) => typeof code === 'string' || typeof code === 'number'));
}
