// These types make the compiler infer facts about a call's arguments, and reject a call that has a mistake.

import type { CallKind, CallMistake, IsPrimitive } from './template-mistakes.ts';

/** No argument has this type. It exists to put `Text` into the compiler's error message. */
interface Mistake<Text> {
  readonly mistake: Text;
}

/**
 * The keys of primitives, arrays and ordinary objects. `symbol` is left out so that the deferred `keyof T` of a
 * `Partial<T>` is not assignable to this type. The compiler then falls back to this constraint.
 */
export type Key =
  | string
  | number
  | typeof Symbol.iterator
  | typeof Symbol.toPrimitive
  | typeof Symbol.toStringTag
  | typeof Symbol.unscopables;

/** Always evaluates to `unknown`. The unreachable branch makes the compiler infer `Keys` from the argument. */
type KeysInto<Keys extends Key> = [Keys] extends [unknown] ? unknown : Record<Keys, unknown>;

/**
 * Always evaluates to `Values`. The unreachable branch makes the compiler infer the keys of the first and the last
 * value.
 */
export type Observed<Values extends unknown[], First extends Key, Last extends Key> = [Values] extends [unknown]
  ? Values
  : [KeysInto<First>, ...unknown[]] | [...unknown[], KeysInto<Last>];

/**
 * Evaluates to `Known` for a string literal type. Evaluates to `Open` for `never`, for `string`, and for a type
 * parameter that extends `string`.
 */
type IfLiteral<Text, Known, Open> = [Text] extends [never]
  ? Open
  : Text extends unknown
    ? string extends Text
      ? Open
      : Known
    : never;

type Verdict<Kind extends CallKind, Template extends string, Count extends number, First, Last, Values> = [
  CallMistake<Kind, Template, Count, First, Last, Values>,
] extends [never]
  ? 'fits'
  : 'fails';

type VerdictByLast<
  Kind extends CallKind,
  Template extends string,
  Count extends number,
  First,
  Last,
  Values,
> = IfLiteral<
  Last,
  Verdict<Kind, Template, Count, First, Last, Values>,
  Verdict<Kind, Template, Count, First, never, Values>
>;

/**
 * Evaluates to `unknown`, which accepts any argument, unless the call has a mistake. It is an indexed access and not a
 * conditional type, because the compiler resolves an indexed access by its constraint when the template or the keys are
 * generic.
 */
export type Check<Kind extends CallKind, Template extends string, Count extends number, First, Last, Values> = {
  fits: unknown;
  fails: Mistake<CallMistake<Kind, Template, Count, First, Last, Values>>;
}[IfLiteral<
  Template,
  IfLiteral<
    First,
    VerdictByLast<Kind, Template, Count, First, Last, Values>,
    VerdictByLast<Kind, Template, Count, never, Last, Values>
  >,
  'fits'
>];

/** Accepts an object, and anything that a `catch` clause may receive unless it is known to be a primitive. */
export type Thrown<Keys extends Key> =
  IsPrimitive<Keys> extends true ? Mistake<'Only an error may come before the template.'> : KeysInto<Keys>;
