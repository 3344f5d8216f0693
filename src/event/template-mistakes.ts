// These types detect mistakes in the values of a call. Each check evaluates to the sentence that the compiler shows, or
// to `never` if it finds no mistake.
//
// The checks read a value's keys and not its type. The compiler defers a condition on a generic type and would reject
// the call, whereas it infers the keys of a generic value from the value's constraint.

import type { HoleName, Holes as HolesOf, Placeholders } from './template-holes.ts';

/** Whether the keys are specific. `unknown` has no keys, those of `any` are `any`, and a dictionary's are `string`. */
type AreKnown<Keys> = string extends Keys ? false : [Keys] extends [never] ? false : true;

type PrimitiveKey = keyof string | keyof number | keyof bigint | keyof symbol;

/** Whether these are the keys of a primitive or an array. */
type IsBareValue<Keys> =
  AreKnown<Keys> extends false
    ? false
    : typeof Symbol.unscopables extends Keys
      ? true
      : ['valueOf', Keys] extends [Keys, PrimitiveKey]
        ? true
        : false;

/** Whether these are the keys of a primitive. */
export type IsPrimitive<Keys> = typeof Symbol.unscopables extends Keys ? false : IsBareValue<Keys>;

type MayBeError<Keys> = AreKnown<Keys> extends false ? true : 'message' extends Keys ? true : false;

/**
 * Detects `{ orderId }` passed instead of `orderId`: an object that has the hole's name as a key, and no keys other
 * than `Allowed`.
 */
type Wrapped<Hole, Keys, Allowed = Hole> =
  AreKnown<Keys> extends false
    ? never
    : [Hole, Keys] extends [Keys, Allowed]
      ? `Pass the value of {${Hole & string}} itself, not an object around it. To log the object, write {@${Hole & string}}.`
      : never;

type LastOf<List> = List extends [...unknown[], infer Element] ? Element : never;

type Otherwise<Text, Next> = [Text] extends [never] ? Next : Text;

type TooFew<Hole extends string> =
  `Too few values: pass one for {${Hole}} and each hole after it, or write {{ and }} for literal braces.`;

interface TooMany {
  log: 'Too many values: add a {hole} to the template for each, or pass the rest last as one object of properties.';
  event: "Too many values: add a {hole} to the event's template for each. Only an Error may come before them.";
}

/** Checks a call with one more argument than holes. A log call takes it last, and a defined event takes it first. */
interface OneMore<Holes extends string[], FirstKeys, LastKeys> {
  log: IsBareValue<LastKeys> extends true ? TooMany['log'] : Wrapped<Holes[0], FirstKeys>;
  event: MayBeError<FirstKeys> extends true ? never : TooMany['event'];
}

/** An object of extra properties, or an `Error`. Any object except an array is accepted. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- only an index signature of `any` admits interfaces
export type Extra = Readonly<Record<string, any>> & object & { readonly [Symbol.unscopables]?: never };

/** Checks a log call with two more arguments than holes, which must be properties and then what was caught. */
type TwoMore<Holes extends string[], FirstKeys, Values> = Values extends [...unknown[], Extra, infer Caught]
  ? [unknown extends Caught ? Error : Caught] extends [Error | undefined]
    ? Wrapped<Holes[0], FirstKeys>
    : TooMany['log']
  : TooMany['log'];

export type CallKind = 'log' | 'event';

/**
 * The mistake, if any, in a call that has `Count` arguments besides its template. A log call whose text has no holes
 * may be in the style of `console.log`, if the text ends in a label or has placeholders.
 */
export type CallMistake<
  Kind extends CallKind,
  Template extends string,
  Count extends number,
  FirstKeys,
  LastKeys,
  Values,
> = Template extends unknown
  ? [Kind, HolesOf<Template>] extends ['log', []]
    ? Template extends `${string}${':' | '='}${'' | ' '}`
      ? never
      : PrintfMistake<Placeholders<Template>, Count, LastKeys, Values>
    : HolesMistake<Kind, HolesOf<Template>, Count, FirstKeys, LastKeys, Values>
  : never;

/** Too few values are no mistake here, because a `%` may be plain text. */
type PrintfMistake<Found extends string[], Count extends number, LastKeys, Values> = `${Count}` extends keyof Found
  ? never
  : HolesMistake<'log', Found, Count, never, LastKeys, Values>;

type HolesMistake<
  Kind extends CallKind,
  Holes extends string[],
  Count extends number,
  FirstKeys,
  LastKeys,
  Values,
> = Holes extends unknown
  ? number extends Holes['length'] | Count
    ? never
    : Count extends Holes['length']
      ? Otherwise<Wrapped<Holes[0], FirstKeys>, Wrapped<LastOf<Holes>, LastKeys>>
      : `${Count}` extends keyof Holes
        ? Otherwise<Wrapped<Holes[0], FirstKeys, HoleName<Holes[number]>>, TooFew<Holes[Count]>>
        : Count extends [...Holes, unknown]['length']
          ? OneMore<Holes, FirstKeys, LastKeys>[Kind]
          : [Kind, Count] extends ['log', [...Holes, unknown, unknown]['length']]
            ? TwoMore<Holes, FirstKeys, Values>
            : TooMany[Kind]
  : never;
