import { truncate } from './truncate.ts';

export type Fields = Record<string, unknown>;

/** Reads a field of a logged object. If reading throws, the result is a string that describes the error. */
export function read(source: Fields, name: string): unknown {
  try {
    return source[name];
  } catch (error) {
    return unreadable(error);
  }
}

/** Calls a method of a logged object. If it is async, its rejection must not end the process. May throw. */
export function callMethod(source: Fields, name: string): unknown {
  const result = (source[name] as () => unknown)();
  if (result instanceof Promise) result.catch(() => undefined);
  return result;
}

export function unreadable(error: unknown): string {
  try {
    return `[Unreadable: ${truncate(String(error), 256)}]`;
  } catch {
    return '[Unreadable]';
  }
}

export function constructorName(value: object): string {
  const name = (value as { constructor?: { name?: unknown } }).constructor?.name;
  return typeof name === 'string' && name !== '' ? name : 'Object';
}

/**
 * Returns an error's `name`, or its class name if `name` is just `Error`. An error that was already captured and is
 * logged again keeps its `type`.
 */
export function errorType(error: Fields): string {
  const name = read(error, 'name');
  if (typeof name === 'string' && name !== 'Error') return name;
  const className = constructorName(error);
  if (className !== 'Object') return className;
  const type = read(error, 'type');
  return name === undefined && typeof type === 'string' ? type : 'Error';
}
