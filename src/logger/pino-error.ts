import { Capture } from '../event/capture.ts';
import { isError } from '../event/captured-error.ts';
import { causeOf, errorCodeNames } from '../event/error-fields.ts';
import { errorType, type Fields, read } from '../event/guarded-read.ts';
import { setProperty } from '../event/value.ts';
import { runtime } from '../pipeline/runtime.ts';
import { isErrorLike, isObject, shownFieldsOf, stackWithMessage, withoutHidden } from './copied-fields.ts';

const maxCauses = 10;
const maxPathLength = 20;
const causeHeading = '\ncaused by: ';

/** Returns what may be taken from an original error. `path` leads to it from the outermost error that pino wrote. */
export type Restore = (error: Error, path: readonly string[]) => Fields | undefined;

/**
 * Converts an error from pino's standard serializer, which merges the causes into the message and stack, back to an
 * error with a `cause` chain, and likewise its inner errors. Fields that the serializer or pino's `redact` left out are
 * not copied from `original`, and those that a `toJSON` hides are removed. Without `restore`, no cause may be shown.
 */
export function unfoldPinoError(
  written: unknown,
  original: unknown,
  restore: Restore | undefined,
  path: readonly string[] = [],
): unknown {
  if (!isObject(written) || typeof written.stack !== 'string' || written === original) return written;
  const { aggregateErrors, ...fields } = written;
  const error: Fields = aggregateErrors === undefined ? fields : { ...fields, errors: aggregateErrors };
  if (!isObject(original)) return isError(written) ? error : written;
  const shown = shownFieldsOf(original);
  const visible = withoutHidden(error, original, shown);
  if (!isError(original)) return isError(written) ? visible : written;

  for (const name of path.length < maxPathLength ? Object.keys(visible) : []) {
    const [copy, inner] = [visible[name], read(original, name)];
    // A `toJSON` that reshapes an inner error has not chosen to show its cause.
    const restoreInner = !shown || shown[name] === inner ? restore : undefined;
    const at = [...path, name === 'errors' && aggregateErrors !== undefined ? 'aggregateErrors' : name];
    if (isError(inner)) setProperty(visible, name, unfoldPinoError(copy, inner, restoreInner, at));
    else if (Array.isArray(inner) && Array.isArray(copy) && copy !== inner) {
      const items = copy.map((item, index) => unfoldPinoError(item, inner[index], restoreInner, [...at, `${index}`]));
      setProperty<unknown>(visible, name, items);
    }
  }
  return withCause(visible, original, restore && ((): Fields | undefined => restore(original, path)));
}

/** Takes the causes out of the message and stack that pino has `written`, and restores what may be shown of them. */
function withCause(written: Fields, original: Error, restore: (() => Fields | undefined) | undefined): Fields {
  let message = typeof written.message === 'string' ? written.message : '';
  let stack = String(written.stack);
  const folded = foldedCausesOf(original);
  const isIntact = message === original.message + folded.message && stack === (original.stack ?? '') + folded.stack;
  const restored = isIntact && causeOf(original) !== undefined ? restore?.() : undefined;
  if (restored?.message !== undefined) {
    const unfolded: Fields = { ...written, message: restored.message, stack: restored.stack };
    if (restored.cause === undefined) return unfolded;
    unfolded.cause ??= restored.cause;
    // VError keeps its cause in a field too, which the serializer has copied.
    delete unfolded.jse_cause;
    return unfolded;
  }
  if (folded.isHidden || !restore) {
    if (message.endsWith(folded.message)) message = message.slice(0, message.length - folded.message.length);
    stack = stack.split(causeHeading, 1).join('');
  }
  // A stack repeats its error's message, so it must change when the message is censored or removed.
  if (!message.includes(original.message) && stack.includes(original.message))
    stack = stackWithMessage(stack, original.message, errorType(original as Error & Fields), message);
  return { ...written, message, stack };
}

/** Returns what the serializer appends to an error's message and stack, and whether a `toJSON` hides any of it. */
function foldedCausesOf(original: Error): { message: string; stack: string; isHidden: boolean } {
  const folded = { message: '', stack: '', isHidden: false };
  let error = original as Error & Fields;
  for (let depth = 0; depth < maxCauses; depth++) {
    const cause = causeOf(error);
    if (!isErrorLike(cause)) break;
    // An error with a `cause` method has the cause's message in its own already.
    if (typeof error.cause !== 'function') folded.message += `: ${cause.message}`;
    folded.stack += causeHeading + (cause.stack ?? '');
    folded.isHidden ||= causeOf(shownFieldsOf(error) ?? error) !== cause;
    error = cause;
  }
  return folded;
}

/** Returns whether a serializer is pino's standard one, which leaves nothing out on purpose. */
export function isStandardSerializer(serializer: unknown): boolean {
  return typeof serializer === 'function' && serializer.name === 'errSerializer';
}

/** Returns the type, message, stack and codes of an error and of its causes, without their other fields. */
export function basicFieldsOf(error: Error, depth: number = 0): Fields {
  const { message, stack = '' } = error;
  const source = shownFieldsOf(error) ?? (error as Error & Fields);
  const fields: Fields = { type: errorType(error as Error & Fields), message, stack, ...codesOf(source) };
  const cause = causeOf(source);
  return isError(cause) && depth < maxCauses ? { ...fields, cause: basicFieldsOf(cause, depth + 1) } : fields;
}

/** Returns the basic fields of an error with the whole of its cause, which may be any value. */
export function fieldsWithCauseOf(error: Error): Fields {
  const fields = basicFieldsOf(error, maxCauses);
  const cause = causeOf(shownFieldsOf(error) ?? error);
  if (cause !== undefined) fields.cause = new Capture(runtime.pipeline.settings.limits, 0).value(cause, undefined);
  return fields;
}

export function codesOf(error: Fields): Fields {
  const entries = errorCodeNames.map((name): [string, unknown] => [name, read(error, name)]);
  return Object.fromEntries(entries.filter(([, code]) => typeof code === 'string' || typeof code === 'number'));
}
