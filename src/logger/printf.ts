import { Capture, type View } from '../event/capture.ts';
import { errorSummary, isError } from '../event/captured-error.ts';
import { runtime } from '../pipeline/runtime.ts';

/**
 * Formats a message with `util.format`. That prints all of an object's fields, and redaction cannot recognise keys once
 * they are text. So an object that holds a secret, or that capture shows only in part, is printed as it is captured. An
 * error is printed without its stack, which the event already has.
 */
export function printf(args: readonly unknown[], view?: View): string {
  const { format } = process.getBuiltinModule('node:util');
  const values = args.map((value) => printable(value, view));
  // The text of an object is not a format.
  if (typeof args[0] !== 'string' && typeof values[0] === 'string') values.unshift('%s');
  try {
    return format(...values);
  } catch {
    // `format` throws for some values, such as a bigint under `%j`. Captured copies can always be printed.
    const capture = new Capture(runtime.pipeline.settings.limits, 0, view);
    return values.map((value) => format(capture.value(value, undefined))).join(' ');
  }
}

/**
 * Returns a value itself if it is safe to print, and otherwise its captured and redacted copy. `isPrintedInFull` says
 * that items beyond the size limits would be printed too, although they have not been checked.
 */
export function printable(value: unknown, view: View | undefined, isPrintedInFull: boolean = false): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { limits, redactor } = runtime.pipeline.settings;
  const capture = new Capture(limits, 0, view);
  if (isError(value)) return errorSummary(capture.error(value));
  const captured = capture.value(value, undefined);
  const { isMapIterator, isSetIterator } = process.getBuiltinModule('node:util').types;
  if (isMapIterator(value) || isSetIterator(value)) return previewOf(value) ?? captured;
  const safe = redactor ? redactor.property('', captured) : captured;
  return safe === captured && !capture.hasReplaced && !(isPrintedInFull && capture.hasSkipped) ? value : safe;
}

/**
 * Reading an iterator would use it up, so its items cannot be captured. This prints its primitives, and only the class
 * of each object. It returns `undefined` for a map's entries, since a key may say that its value is a secret.
 */
function previewOf(iterator: object): string | undefined {
  const text = process.getBuiltinModule('node:util').inspect(iterator, { depth: 0, customInspect: false });
  return text.startsWith('[Map Entries]') ? undefined : text;
}
