import type { Check, Key, Observed, Thrown } from './template-check.ts';
import type { Holes } from './template-holes.ts';
import type { Extra } from './template-mistakes.ts';

type ValuesFor<Names extends string[]> = { [Position in keyof Names]: unknown };

/** A tuple with one value for each hole of a template. A template that is not a string literal takes any values. */
export type HoleValues<Template extends string> =
  ValuesFor<Holes<Template>> extends infer Values extends unknown[] ? Values : never;

/**
 * A tuple with one value for each hole of a template, optionally followed by extra properties or an `Error`. Use it to
 * type a function that passes its arguments on to a logger.
 */
export type TemplateValues<Template extends string> = Template extends unknown
  ? number extends Holes<Template>['length']
    ? unknown[]
    : [...HoleValues<Template>, extra?: Extra]
  : never;

/**
 * The type of `log.info` and the other level methods. The compiler checks the values against the holes of a literal
 * template.
 *
 * @example
 * ```ts
 * import { getLogger } from 'spanlog';
 *
 * const log = getLogger('shop');
 * log.info('Order {orderId} placed', 42);
 * log.info('Order {orderId} shipped', 42, { warehouse: 'north' });
 * log.error(new Error('Card declined'), 'Payment for order {orderId} failed', 42);
 * ```
 */
export interface LogMethod {
  /** Logs a message. Pass one value for each hole, optionally followed by extra properties, an `Error` or both. */
  <Template extends string, Values extends unknown[], First extends Key = never, Last extends Key = never>(
    template: Template & Check<'log', Template, Values['length'], First, Last, Values>,
    ...values: Observed<Values, First, Last>
  ): void;
  /** Logs an error, or an object of properties, with a message. Pass one value for each hole. */
  <
    Template extends string,
    Values extends unknown[],
    First extends Key = never,
    Last extends Key = never,
    ErrorKeys extends Key = never,
  >(
    error: Thrown<ErrorKeys>,
    template: Template & Check<'log', Template, Values['length'], First, Last, Values>,
    ...values: Observed<Values, First, Last>
  ): void;
  /** Logs an error, or an object that has a `msg` or a `message`, and uses that text as the event's message. */
  <ErrorKeys extends Key = never>(error: Thrown<ErrorKeys>, properties?: Extra): void;
}

/** The type of `log.write`, which is a {@link LogMethod} that takes the level as its first argument. */
export interface WriteMethod<Level> {
  <Template extends string, Values extends unknown[], First extends Key = never, Last extends Key = never>(
    level: Level,
    template: Template & Check<'log', Template, Values['length'], First, Last, Values>,
    ...values: Observed<Values, First, Last>
  ): void;
  <
    Template extends string,
    Values extends unknown[],
    First extends Key = never,
    Last extends Key = never,
    ErrorKeys extends Key = never,
  >(
    level: Level,
    error: Thrown<ErrorKeys>,
    template: Template & Check<'log', Template, Values['length'], First, Last, Values>,
    ...values: Observed<Values, First, Last>
  ): void;
  <ErrorKeys extends Key = never>(level: Level, error: Thrown<ErrorKeys>, properties?: Extra): void;
}

/**
 * The type of an event from `defineEvents`. It takes an optional `Error`, and then one value for each hole of its
 * template. The compiler reports a mistake on `this`, because a call may have no argument to report it on.
 */
export type EventMethod<Template extends string> = <
  Values extends unknown[],
  First extends Key = never,
  Last extends Key = never,
>(
  this: Check<'event', Template, Values['length'], First, Last, Values>,
  ...values: Observed<Values, First, Last>
) => void;
