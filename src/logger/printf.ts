import { Capture } from '../event/capture.ts';
import { errorSummary, isError } from '../event/captured-error.ts';
import { runtime } from '../pipeline/runtime.ts';

/**
 * Formats a message with `util.format`. That prints all of an object's fields, and redaction cannot recognise keys once
 * they are text. So an object that holds a secret, or that capture shows only in part, is printed as it is captured. An
 * error is printed without its stack, which the event already has.
 */
export function printf(args: readonly unknown[]): string {
  const { format } = process.getBuiltinModule('node:util');
  const values = args.map(printable);
  // The text of an object is not a format.
  if (typeof args[0] !== 'string' && typeof values[0] === 'string') values.unshift('%s');
  try {
    return format(...values);
  } catch {
    // `format` throws for some values, such as a bigint under `%j`. Captured copies can always be printed.
    const capture = new Capture(runtime.pipeline.settings.limits, 0);
    return values.map((value) => format(capture.value(value, undefined))).join(' ');
  }
}

function printable(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { limits, redactor } = runtime.pipeline.settings;
  const capture = new Capture(limits, 0);
  if (isError(value)) return errorSummary(capture.error(value));
  const captured = capture.value(value, undefined);
  const safe = redactor ? redactor.property('', captured) : captured;
  return safe === captured && !capture.hasReplaced ? value : safe;
}
