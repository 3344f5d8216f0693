import { Capture } from '../event/capture.ts';
import { isCapturedError, isError } from '../event/captured-error.ts';
import type { Template } from '../event/template.ts';
import { endsInLabel } from '../event/template-printf.ts';
import type { Value } from '../event/value.ts';
import { runtime } from '../pipeline/runtime.ts';

/** The last one or two words of a text, and then only what may stand between a key and its value. */
const lastWords = /(?<![\w.-])(?:([\w.-]+) )?([\w.-]+)["'\]]?\s*(?:(?:=>?|:)\s*)?["']?$/;
const maxLabelLength = 64;

/**
 * Returns the secret key that a text ends in, as `password:` and `API key` do. In a call in the style of `console.log`,
 * that text is the only name that the next value has.
 */
export function secretLabelOf(text: string): string | undefined {
  const { redactor } = runtime.pipeline.settings;
  const [, first, last] = (redactor && lastWords.exec(text.slice(-maxLabelLength))) ?? [];
  // A full stop ends a sentence, which names nothing.
  if (last === undefined || last.endsWith('.')) return undefined;
  const labels = first === undefined ? [last] : [last, `${first}_${last}`];
  return labels.find((label) => redactor?.property(label, 'text') !== 'text');
}

/** Redacts a value as a property named `label`. Returns `undefined` if the value must be left out. */
export function redactAs(label: string, value: Value): Value | undefined {
  const { redactor } = runtime.pipeline.settings;
  return redactor ? redactor.property(label, value) : value;
}

/** Redacts in place each value whose key is the value of the hole before it, as in `('{name}={value}', 'password', x)`. */
export function redactPairs(pairs: NonNullable<Template['pairs']>, values: (Value | undefined)[]): void {
  for (const [keySlot, slot] of pairs) {
    const [key, value] = [values[keySlot], values[slot]];
    if (typeof key !== 'string' || value === undefined || isCapturedError(value)) continue;
    const label = secretLabelOf(key);
    if (label !== undefined) values[slot] = redactAs(label, value);
  }
}

/** Redacts those arguments of `util.format` that would be printed after a secret key, as in `('password:', value)`. */
export function redactLabelled(args: readonly unknown[]): readonly unknown[] {
  if (args.length < 2) return args;
  const [first] = args;
  const texts = typeof first === 'string' ? first.replaceAll('%%', '').split(/%[sdifjoOc]/) : [''];
  let printed = '';
  let isScheme = false;
  return args.map((value, index) => {
    if (index === 0) return value;
    printed += (texts[index - 1] ?? '') + (index < texts.length ? '' : ' ');
    // An object may be the call's properties, unless it follows `:` or `=`.
    const isObject = typeof value === 'object' && value !== null;
    const isNamed = !isObject || (!isError(value) && (Array.isArray(value) || endsInLabel(printed)));
    const label = isNamed && value !== undefined ? secretLabelOf(printed) : undefined;
    // After an authorization scheme, the label also names the credentials that follow.
    isScheme =
      !isScheme && /authorization$/i.test(label ?? '') && typeof value === 'string' && /^[a-z-]{2,16}$/i.test(value);
    if (!isScheme) printed = label === undefined && typeof value === 'string' ? value : '';
    if (label === undefined) return value;
    return redactAs(label, new Capture(runtime.pipeline.settings.limits, 0).value(value, undefined)) ?? '';
  });
}
