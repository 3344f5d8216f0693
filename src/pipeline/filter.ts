import type { LogEvent } from '../event/event.ts';
import { compileFilter } from '../expression/compile.ts';
import {
  callback,
  checkOptions,
  either,
  list,
  OptionError,
  type OptionPath,
  type Schema,
  text,
  wholeNumber,
} from './option-schema.ts';
import { describeError, ignoreRejection, isThenable, report } from './self-log.ts';

/** Returns whether to keep an event. */
export type Filter = (event: LogEvent) => boolean;

/** A filter function, an expression in the filter language, or a list of those that must all pass. */
export type FilterSetting = Filter | string | readonly (Filter | string)[];

export const filterSchema: Schema = either(text, callback, list(either(text, callback)));

/** Compiles a setting into filter functions. Throws an `OptionError` for an invalid expression. */
export function filtersOf(setting: FilterSetting | undefined, path: OptionPath): Filter[] {
  if (setting === undefined) return [];
  if (typeof setting === 'function') return [setting];
  if (typeof setting !== 'string') return setting.flatMap((one, index) => filtersOf(one, [...path, index]));
  try {
    return setting.trim() === '' ? [] : [compileFilter(setting, onError)];
  } catch (error) {
    throw new OptionError(path, `is not a valid filter: ${describeError(error)}`);
  }
}

function onError(error: unknown): void {
  report(`A filter could not be evaluated for an event, which was left out: ${describeError(error)}`, 'filter');
}

/**
 * Returns a filter that keeps only the events with one of these IDs, from `defineEvents` or an `EventId` property.
 *
 * @example
 * ```ts
 * import { byEventId, configure } from 'spanlog';
 * import { consoleSink } from 'spanlog/sinks';
 *
 * configure({ sinks: [consoleSink({ filter: byEventId([1001, 1002]) })] });
 * ```
 */
export function byEventId(ids: Iterable<number>): Filter {
  const listed: unknown = Symbol.iterator in Object(ids) ? [...ids] : ids;
  checkOptions(list(wholeNumber(-(2 ** 31))), listed, ['byEventId', 'ids']);
  const wanted = new Set<unknown>(listed as number[]);
  return (event) => wanted.has(event.eventId);
}

export function passesAll(filters: readonly Filter[], event: LogEvent): boolean {
  for (const filter of filters) if (!passes(filter, event)) return false;
  return true;
}

/** Runs one filter. If it throws, the event is kept, because a bug in a filter should not lose logs. */
export function passes<Subject>(filter: (subject: Subject) => boolean, event: Subject): boolean {
  try {
    const result: unknown = filter(event);
    if (isThenable(result)) {
      ignoreRejection(result);
      report('A filter returned a promise, so the event was kept. Filters cannot be async.');
    }
    return Boolean(result);
  } catch (error) {
    report(`A filter threw, so the event was kept: ${describeError(error)}`, 'filter');
    return true;
  }
}
