import { isError } from '../event/captured-error.ts';
import { type Fields, read } from '../event/guarded-read.ts';
import { type Level, severityOf } from '../event/level.ts';
import { type Limits, maxProgramTextBytes } from '../event/limits.ts';
import { literalTemplate, parseTemplate, type Template } from '../event/template.ts';
import { countPlaceholders, endsInLabel } from '../event/template-printf.ts';
import { fieldsOf } from '../event/to-json.ts';
import { truncate } from '../event/truncate.ts';
import { setProperty } from '../event/value.ts';
import { secretLabelOf } from './labelled-secret.ts';

/** What the first arguments of a log call are, when the call does not simply start with its template. */
export interface CallForm {
  /** The template. If it is missing, the error's message is the event's. */
  readonly parsed?: Template;
  /** The index of the first value. */
  readonly start: number;
  readonly thrown?: unknown;
  /** An object of properties that came first, as in pino. */
  readonly leading?: object;
}

/** Marks a value as a call's error, whatever it looks like. */
class Thrown {
  readonly value: unknown;

  constructor(value: unknown) {
    this.value = value;
  }
}

/** Converts a thrown value to a form that a log call treats as its error, and not as a template or properties. */
export function asError(thrown: unknown): object {
  if (isError(thrown)) return thrown;
  const fields = fieldsOf(thrown);
  const describesItself = fields
    ? read(fields, 'message') !== undefined
    : typeof thrown === 'object' && thrown !== null;
  return new Thrown(
    describesItself || typeof thrown === 'string'
      ? thrown
      : { message: 'A value that is not an Error was thrown', thrown },
  );
}

export function templateOf(text: string, limits: Limits): Template {
  const maxBytes = maxProgramTextBytes(limits);
  return parseTemplate(text.length * 3 <= maxBytes ? text : truncate(text, maxBytes));
}

/**
 * Below `warn`, a number or a boolean before a text is a value and not a thrown error. This rewrites such a call to a
 * form that says so, and returns any other call as it is.
 */
export function withLeadingValue(args: readonly unknown[], level: Level, limits: Limits): readonly unknown[] {
  const [first, second] = args;
  const isValue = typeof first === 'number' || typeof first === 'boolean' || typeof first === 'bigint';
  if (!isValue || typeof second !== 'string' || severityOf[level] >= severityOf.warn) return args;
  const isTemplate = valueCountOf(args) > 0 && templateOf(second, limits).names.length + countPlaceholders(second) > 0;
  return isTemplate ? [{ value: first }, ...args.slice(1)] : ['%s', ...args];
}

/** Counts the arguments after the second that could fill its holes. An error at the end is the call's own. */
function valueCountOf(args: readonly unknown[]): number {
  return args.length - (isError(args.at(-1)) ? 3 : 2);
}

/** Reads a call whose first argument is not its template. */
export function readCallForm(args: readonly unknown[], limits: Limits): CallForm {
  const [first, second] = args;
  const fields = fieldsOf(first);
  if (typeof second === 'string') {
    const parsed = templateOf(second, limits);
    if (typeof first !== 'object' || first === null || isError(first)) return { parsed, start: 2, thrown: first };
    if (first instanceof Thrown) return { parsed, start: 2, thrown: first.value };
    if (fields && describesFailure(fields)) return { parsed, start: 2, thrown: first };
    return { parsed, start: 2, leading: fields ?? first };
  }
  if (isError(first)) return { start: 1, thrown: first };
  const messageKey = fields && ['msg', 'message'].find((key) => typeof read(fields, key) === 'string');
  if (!fields || !messageKey) return { parsed: parseTemplate(args.length === 0 ? '' : '{value}'), start: 0 };

  const leading: Fields = {};
  for (const name of Object.keys(fields)) if (name !== messageKey) setProperty(leading, name, read(fields, name));
  const message = truncate(String(read(fields, messageKey)), maxProgramTextBytes(limits));
  return { parsed: literalTemplate(message), start: 1, leading };
}

/**
 * Returns whether a first text that has no holes is a thrown string, as in `('timeout', 'Charge {id} failed', 7)`. It
 * is not if it announces the values after it, or if no value follows the second text. That text is then data that
 * happens to contain braces.
 */
export function isThrownText(text: string, args: readonly unknown[], limits: Limits): boolean {
  const second = args[1];
  if (typeof second !== 'string' || !second.includes('{') || endsInLabel(text) || valueCountOf(args) < 1) return false;
  const holes = templateOf(second, limits).names.length;
  const placeholders = countPlaceholders(text);
  const fitsSecond = args.length - 2 >= holes && placeholders < args.length - 1;
  return holes > 0 && (fitsSecond || (placeholders === 0 && secretLabelOf(text) === undefined));
}

/**
 * Returns whether an object without a stack is an error all the same, as the rejections of many API clients are. A
 * `message` alone does not show that, since a chat message has one too.
 */
function describesFailure(fields: Fields): boolean {
  if (typeof read(fields, 'message') !== 'string') return false;
  const [name, code, ...statuses] = ['name', 'code', 'status', 'statusCode'].map((key) => read(fields, key));
  return (
    (typeof name === 'string' && /(?:Error|Exception)$/.test(name)) ||
    (typeof code === 'string' && /^E[A-Z_]{3,}$/.test(code)) ||
    statuses.some((status) => typeof status === 'number' && status >= 400 && status < 600)
  );
}
