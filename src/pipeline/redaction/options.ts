import { boolean, either, list, object, oneOf, regExp, type Schema, text } from '../option-schema.ts';

/** A kind of personal data that redaction can find. */
export type PersonalDataKind = NonNullable<RedactOptions['personalData']>[number];

/** What redaction hides, and what it writes in its place. */
export interface RedactOptions {
  /** Additional secret keys, matched in any spelling and at any depth. `user.email` means `email` inside `user`. */
  readonly keys?: readonly (string | RegExp)[];
  /** Additional patterns to search for inside strings. If a pattern has groups, only the first group is replaced. */
  readonly patterns?: readonly (string | RegExp)[];
  /**
   * The kinds of personal data to hide as well: e-mail addresses, payment card numbers, IBANs, phone numbers in
   * international form and IP addresses. By default none is hidden.
   */
  readonly personalData?: readonly ('email' | 'card' | 'iban' | 'phone' | 'ip')[];
  /**
   * `mask` (the default) writes `[REDACTED]`, `remove` leaves the key out, and `hash` writes a keyed hash, so that
   * equal secrets can be matched.
   */
  readonly mode?: 'mask' | 'remove' | 'hash';
  /** The HMAC key, which `hash` mode requires. */
  readonly hashKey?: string;
  /** The text that `mask` mode writes. The default is `[REDACTED]`. */
  readonly mask?: string;
  /** `false` turns off the built-in keys and patterns, leaving only your own and `personalData`. */
  readonly defaults?: boolean;
}

const keys = list(either(text, regExp));

export const redactSchema: Schema = either(
  boolean,
  keys,
  object({
    keys,
    patterns: keys,
    personalData: list(oneOf('email', 'card', 'iban', 'phone', 'ip')),
    mode: oneOf('mask', 'remove', 'hash'),
    hashKey: text,
    mask: text,
    defaults: boolean,
  }),
);
