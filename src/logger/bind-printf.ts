import type { Capture } from '../event/capture.ts';
import { isError } from '../event/captured-error.ts';
import { jsonString } from '../event/json.ts';
import { escapeBraces, parseTemplate, type Template } from '../event/template.ts';
import { endsInLabel, type PrintfFormat, splitPrintf } from '../event/template-printf.ts';
import type { Value } from '../event/value.ts';
import type { ExtraArguments } from './extra-arguments.ts';
import { redactAs, secretLabelOf } from './labelled-secret.ts';

/** A call in the style of `console.log`, as a template with a hole for each value that is printed. */
export interface PrintfCall {
  readonly format: PrintfFormat;
  /** How many of the call's values are printed. The others are its error and its properties. */
  readonly count: number;
}

/**
 * Decides which values of a call whose text has no holes are printed: those that placeholders take, and then the rest,
 * up to the extra arguments. The values begin at the index `start`. Returns `undefined` if none is printed.
 */
export function readPrintfCall(
  template: Template,
  args: readonly unknown[],
  start: number,
  extra: ExtraArguments,
): PrintfCall | undefined {
  const before = args[extra.fieldsAt - 1];
  // The fields of the object in `log.info('cookies:', cookies)` are secret, whatever their own names are.
  const isSecret = extra.fields && typeof before === 'string' && endsInLabel(before) && secretLabelOf(before);
  const end = isSecret ? extra.fieldsAt + 1 : extra.start;
  if (end === start && !template.text.includes('%')) return undefined;
  const firstExtra = args.findIndex((value, index) => index >= end && value !== undefined);
  const given = args.length - start;
  const format = splitPrintf(literalTextOf(template), given, firstExtra < 0 ? given : firstExtra - start);
  const count = Math.max(end - start, format.letters.length);
  return count === 0 ? undefined : { format, count };
}

/** Returns the text of a template without its holes. */
export function literalTextOf({ tokens }: Template): string {
  return tokens.filter((token) => typeof token === 'string').join('');
}

/**
 * Captures the printed values, and returns them with their template. The holes have the names of surplus values, so
 * `('Took %d ms', 7)` becomes `Took {__0} ms`.
 */
export function bindPrintf(
  { format: { letters, texts }, count }: PrintfCall,
  given: readonly unknown[],
  capture: Capture,
  maxItems: number,
): { parsed: Template; values: (Value | undefined)[] } {
  const values: (Value | undefined)[] = [];
  let template = '';
  // The end of the message so far. A label may also be a value, as in `('%s: %s', name, value)`.
  let printed = '';
  for (let index = 0; index < count; index++) {
    const letter = letters[index];
    const literal = (texts[index] ?? '') + (letter === undefined ? ' ' : '');
    template += escapeBraces(literal);
    printed += literal;
    if (index >= maxItems || capture.isSpent)
      return { parsed: parseTemplate(`${template}… ${count - index} more`), values };
    // `%c` takes a style for a browser's console.
    if (letter === 'c') continue;
    const value = captureAs(letter, given[index], capture);
    const label = isError(given[index]) ? undefined : secretLabelOf(printed);
    template += `{__${values.length}}`;
    values.push(label === undefined ? value : redactAs(label, value));
    printed = label === undefined && typeof value === 'string' ? value : '';
  }
  return { parsed: parseTemplate(template + escapeBraces(texts[count] ?? '')), values };
}

function captureAs(letter: string | undefined, given: unknown, capture: Capture): Value {
  const isStructure = letter === 'j' || letter === 'o' || letter === 'O';
  const value = capture.value(given === undefined ? 'undefined' : given, isStructure ? '@' : undefined);
  if (letter === 'j' && typeof given === 'string') return jsonString(value as string);
  if (letter === undefined || letter === 's' || isStructure || typeof value === 'bigint') return value;
  if (letter === 'd') return typeof value !== 'object' || value === null || value instanceof Date ? Number(value) : NaN;
  const digits = typeof value === 'object' ? '' : String(value);
  return letter === 'i' ? Number.parseInt(digits) : Number.parseFloat(digits);
}
