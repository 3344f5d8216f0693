import { Capture } from '../event/capture.ts';
import { type CapturedError, isError } from '../event/captured-error.ts';
import type { Level } from '../event/level.ts';
import type { Limits } from '../event/limits.ts';
import { literalTemplate, type Template } from '../event/template.ts';
import { distinctName, type Value } from '../event/value.ts';
import { bindPrintf, literalTextOf, readPrintfCall } from './bind-printf.ts';
import { type CallForm, isThrownText, readCallForm, withLeadingValue, templateOf } from './call-form.ts';
import { extraArgumentsOf } from './extra-arguments.ts';
import { redactLabelled, redactPairs } from './labelled-secret.ts';

type Values = (Value | undefined)[];

/** The template, values and error that a log call was given, after capture. */
export interface BoundArguments {
  parsed: Template;
  names: readonly string[];
  values: Values;
  error: CapturedError | undefined;
  ownSize: number;
}

/**
 * Captures the arguments of a log call, in any of the forms that docs/reference/events.md lists. A value that has no
 * hole becomes the error or extra properties if it can, and is otherwise kept as `__<index>`. `usedBytes` is the part
 * of the size limit that the shared properties have used.
 */
export function bindArguments(
  given: readonly unknown[],
  level: Level,
  limits: Limits,
  usedBytes: number,
): BoundArguments {
  const args = typeof given[0] === 'string' ? given : withLeadingValue(given, level, limits);
  const capture = new Capture(limits, usedBytes);
  const first = args[0];
  let error: CapturedError | undefined;
  let leading: object | undefined;
  let parsed = typeof first === 'string' ? templateOf(first, limits) : undefined;
  let start = 1;

  if (!parsed || (parsed.names.length === 0 && isThrownText(parsed.text, args, limits))) {
    const form = readCallForm(args, limits);
    if (form.thrown !== undefined && form.thrown !== null) error = capture.error(form.thrown);
    parsed = form.parsed ?? literalTemplate(error?.message || (error?.type ?? ''));
    ({ start, leading } = form);
  }

  if (leading || args.length - start > parsed.names.length)
    return bindWithExtras(args, { parsed, start, leading }, error, capture, limits);
  const values = captureHoles(parsed, args, start, capture);
  if (parsed.pairs) redactPairs(parsed.pairs, values);
  const ownSize = capture.size + parsed.text.length;
  return { parsed, names: parsed.names, values, error: error ?? capture.firstError, ownSize };
}

function captureHoles(parsed: Template, args: readonly unknown[], start: number, capture: Capture): Values {
  // The array gets its exact length, because `push` would reserve room for 17 values and queues hold many events.
  const values = new Array<Value | undefined>(Math.max(0, Math.min(args.length - start, parsed.names.length)));
  for (let slot = 0; slot < values.length; slot++) values[slot] = capture.value(args[start + slot], parsed.hints[slot]);
  return values;
}

/** Captures a call that has leading properties, or more arguments than holes. */
function bindWithExtras(
  args: readonly unknown[],
  { parsed: written, start, leading }: CallForm & { readonly parsed: Template },
  firstError: CapturedError | undefined,
  capture: Capture,
  limits: Limits,
): BoundArguments {
  const extra = extraArgumentsOf(args, start + written.names.length);
  // A message that came from an error or an object is not a format.
  const mayBePrintf = written.names.length === 0 && typeof args[start - 1] === 'string';
  const printf = mayBePrintf ? readPrintfCall(written, args, start, extra) : undefined;
  const surplusStart = start + (printf?.count ?? written.names.length);

  // The error is captured before the values, so that a huge value cannot crowd out its stack.
  const last = args[args.length - 1];
  const endsInError = !firstError && args.length > surplusStart && isError(last);
  const error = endsInError ? capture.error(last) : firstError;
  const end = args.length - (endsInError ? 1 : 0);

  const { parsed, values } = printf
    ? bindPrintf(printf, args.slice(start), capture, limits.maxItems)
    : { parsed: written, values: captureHoles(written, args, start, capture) };
  const names = [...parsed.names];
  const add = (name: string, value: Value): void => {
    const slot = names.indexOf(name);
    // A hole that was given no value takes the property of its name.
    if (slot >= 0 && values[slot] === undefined) values[slot] = value;
    else values[names.push(slot < 0 ? name : distinctName(name, (other) => names.includes(other))) - 1] = value;
  };
  if (leading) capture.properties(leading, add);

  // A template with holes is not formatted, but its text may still say that a surplus value is a secret.
  const surplus =
    extra.start > surplusStart
      ? redactLabelled([literalTextOf(written), ...args.slice(surplusStart, end)]).slice(1)
      : args.slice(surplusStart, end);
  for (let index = 0; index < surplus.length; index++) {
    if (index >= limits.maxItems || capture.isSpent) {
      add('…', `${surplus.length - index} more`);
      break;
    }
    const value = surplus[index];
    const isFields = surplusStart + index === extra.fieldsAt && value === args[extra.fieldsAt];
    if (isFields && extra.fields) capture.properties(extra.fields, add);
    else if (value !== undefined) add(`__${parsed.names.length + index}`, capture.value(value, undefined));
  }
  if (written.pairs) redactPairs(written.pairs, values);
  const ownSize = capture.size + parsed.text.length;
  return {
    parsed,
    names: names.length > parsed.names.length ? names : parsed.names,
    values,
    error: error ?? capture.firstError,
    ownSize,
  };
}
