import { isError } from '../event/captured-error.ts';
import type { Fields } from '../event/guarded-read.ts';
import { fieldsOf } from '../event/to-json.ts';

/** The arguments at the end of a call that are not values: an object of properties, and errors on either side of it. */
export interface ExtraArguments {
  /** The index of the first of them, or the number of arguments if there is none. */
  readonly start: number;
  readonly fields: Fields | undefined;
  /** The index of the argument that `fields` came from. */
  readonly fieldsAt: number;
}

/** Finds the extra arguments among those from the index `from` on. */
export function extraArgumentsOf(args: readonly unknown[], from: number): ExtraArguments {
  const fieldsAt = beforeErrors(args, from, args.length) - 1;
  const fields = fieldsAt < from ? undefined : fieldsOf(args[fieldsAt]);
  return { start: fields ? beforeErrors(args, from, fieldsAt) : fieldsAt + 1, fields, fieldsAt };
}

/** `undefined` counts as an error, so that `log.warn('Retrying', error)` works when the error is optional. */
function beforeErrors(args: readonly unknown[], from: number, end: number): number {
  let index = end;
  while (index > from && (args[index - 1] === undefined || isError(args[index - 1]))) index--;
  return index;
}
