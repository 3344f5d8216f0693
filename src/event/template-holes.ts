// These types parse a template at compile time. They must agree with the run-time parser in template.ts.

type CharactersOf<Text extends string, Found = never> = Text extends `${infer First}${infer Rest}`
  ? CharactersOf<Rest, Found | First>
  : Found;

type Digit = CharactersOf<'0123456789'>;

/** A type cannot test whether a character is a letter, so every character that is not listed here counts as one. */
type NotInName = CharactersOf<' \t\r\n!"#$%&\'()*+-/;<=>?@[\\]^`{|}~\u00a0£¥§©«®°±·»×÷–—‘’“”•…€←→、。，：'>;

type IsDigits<Text> = Text extends `${Digit}${infer Rest}` ? (Rest extends '' ? true : IsDigits<Rest>) : false;

type IsName<Text extends string> = Text extends `${string}${NotInName}${string}`
  ? false
  : `.${Text}.` extends `${string}.${Digit | '.'}${string}`
    ? IsDigits<Text>
    : true;

type Named<Text extends string> =
  IsName<Text extends `${'@' | '$'}${infer Name}` ? Name : Text> extends true ? [Text] : [];

type Aligned<Text extends string> = Text extends `${infer Name},${infer Alignment}`
  ? IsDigits<Alignment extends `-${infer Width}` ? Width : Alignment> extends true
    ? Named<Name>
    : []
  : Named<Text>;

/** Parses the text between two braces. The result is a tuple of one name, or an empty tuple if it is malformed. */
type Hole<Text extends string> = Aligned<Text extends `${infer Head}:${string}` ? Head : Text>;

/**
 * Collects a template's holes. It is tail-recursive and takes one step for each brace, so that a long template stays
 * within the compiler's recursion limits.
 */
type Scan<Text extends string, Found extends string[] = []> = Text extends `${string}{${infer Rest}`
  ? Rest extends `{${infer AfterEscape}`
    ? Scan<AfterEscape, Found>
    : Rest extends `${infer Inside}}${infer AfterHole}`
      ? Scan<AfterHole, [...Found, ...Hole<Inside>]>
      : Found
  : Found;

/** A hole's name without its `@` or `$`. */
export type HoleName<Text> = Text extends `${'@' | '$'}${infer Name}` ? Name : Text;

type Index<Name> = Name extends `0${infer Rest}` ? (Rest extends '' ? Name : Index<Rest>) : Name;

/** The tuple `['0', '1', …]` up to the highest of the indexes. Beyond 100 it is `string[]`, which is not checked. */
type UpTo<Indexes, Found extends string[] = []> = [Indexes] extends [Found[number]]
  ? Found
  : Found['length'] extends 100
    ? string[]
    : UpTo<Indexes, [...Found, `${Found['length']}`]>;

type Bound<Found extends string[]> =
  false extends IsDigits<HoleName<Found[number]>> ? Found : UpTo<Index<HoleName<Found[number]>>>;

/**
 * A tuple with one element for each value that a template takes. Each element is the name of a hole, including any `@`
 * or `$`. The type is `string[]` if the template is not a string literal.
 */
export type Holes<Template extends string> = Template extends unknown
  ? Record<never, never> extends Record<Template, true>
    ? string[]
    : Bound<Scan<`${Template}`>>
  : never;

type HexDigit = Digit | CharactersOf<'abcdef'>;

/** Whether the text after a `%` is a byte of URL-encoded text. See template-printf.ts. */
type IsEncoded<Text> = Text extends `${'c' | 'd' | 'f'}${infer Rest}`
  ? Rest extends `${Digit}${string}` | `${HexDigit}%${CharactersOf<'89ab'>}${string}`
    ? true
    : false
  : false;

/** A tuple with one element for each printf placeholder of a text. */
export type Placeholders<Text extends string, Found extends string[] = []> = Text extends `${string}%${infer Rest}`
  ? Rest extends `%${infer AfterEscape}`
    ? Placeholders<AfterEscape, Found>
    : [Rest, IsEncoded<Rest>] extends [`${CharactersOf<'sdifjoOc'>}${string}`, false]
      ? Placeholders<Rest, [...Found, '%']>
      : Placeholders<Rest, Found>
  : Found;
