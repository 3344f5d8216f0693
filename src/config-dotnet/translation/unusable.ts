import { ConfigError } from '../../config-sources/tree/node.ts';

/**
 * An error that leaves one target or sink without something that it needs, such as its address. That target or sink is
 * skipped, as in .NET. Anywhere else in a file, this is an error like any other.
 */
export class UnusableError extends ConfigError {}

/** Returns the result of `translate`. If that throws an `UnusableError`, this returns the result of `skip` instead. */
export function unlessUnusable<Result>(translate: () => Result, skip: (error: UnusableError) => Result): Result {
  try {
    return translate();
  } catch (error) {
    if (error instanceof UnusableError) return skip(error);
    throw error;
  }
}
