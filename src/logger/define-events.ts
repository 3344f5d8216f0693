import { isError } from '../event/captured-error.ts';
import { type LevelName, parseLevel, severityOf } from '../event/level.ts';
import { noProperties } from '../event/shared-properties.ts';
import { parseTemplate } from '../event/template.ts';
import type { EventMethod } from '../event/template-arguments.ts';
import {
  boolean,
  checkOptions,
  level,
  object,
  OptionError,
  record,
  text,
  wholeNumber,
} from '../pipeline/option-schema.ts';
import { callSiteOf } from './call-site.ts';
import { type Category, categoryKey, categoryName } from './category.ts';
import { LoggerCore } from './logger-core.ts';

/** One named event of `defineEvents`. */
export interface EventDefinition {
  /** A number that stays the same when the wording changes, for filters and alerts. */
  readonly id?: number;
  /** The event's level. The default is `info`. */
  readonly level?: LevelName;
  /** The message template. The event's function takes one value for each hole. */
  readonly template: string;
  /** Keeps the calls in a build that strips their level. Level rules still apply when the program runs. */
  readonly alwaysEmit?: boolean;
}

/** One logging function for each definition. */
export type Events<Definitions extends Record<string, EventDefinition>> = {
  readonly [Name in keyof Definitions]: EventMethod<Definitions[Name]['template']>;
};

const definitionsSchema = record(
  object({ id: wholeNumber(-(2 ** 31), 2 ** 32 - 1), level, template: text, alwaysEmit: boolean }, 'template'),
);

/**
 * Declares a category's events in one place. Each key becomes a logging function, and is also the name of the event
 * that the function logs.
 *
 * @example
 * ```ts
 * import { defineEvents } from 'spanlog';
 *
 * const orders = defineEvents('shop.orders', {
 *   placed: { id: 1001, template: 'Order {orderId} placed' },
 *   declined: { id: 1002, level: 'warn', template: 'Order {orderId} declined: {reason}' },
 * });
 * orders.placed(42);
 * ```
 */
export function defineEvents<const Definitions extends Record<string, EventDefinition>>(
  category: Category,
  definitions: Definitions,
): Events<Definitions> {
  const name = categoryName(category);
  if (name === undefined) throw new OptionError(['defineEvents', 'category'], 'must be a name or a class.');
  checkOptions(definitionsSchema, definitions, ['defineEvents']);
  const core = new LoggerCore(name, noProperties);
  const methods = Object.entries(definitions).map(([key, definition]) => [key, methodOf(core, key, definition)]);
  return Object.defineProperty(Object.fromEntries(methods), categoryKey, { value: name }) as Events<Definitions>;
}

function methodOf(core: LoggerCore, name: string, definition: EventDefinition): (...args: unknown[]) => void {
  const { id, template } = definition;
  const threshold = parseLevel(definition.level) ?? 'info';
  if (threshold === 'none') return () => undefined;
  const severity = severityOf[threshold];
  const identity = { id, name: name.toWellFormed() };
  const holes = parseTemplate(template).names.length;
  const emit = (...args: unknown[]): void => {
    if (args.length > holes && isError(args[0]) && !(args.length === holes + 1 && callSiteOf(args)))
      core.emit(threshold, identity, args[0], template, ...args.slice(1));
    else core.emit(threshold, identity, undefined, template, ...args);
  };
  return (...args) => {
    if (core.levelCache.enabledSeverity <= severity) emit(...args);
  };
}
