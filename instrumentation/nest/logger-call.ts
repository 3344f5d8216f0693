import { isError } from '../../src/event/captured-error.ts';
import { isPlain } from '../../src/event/is-plain.ts';
import type { BridgedRecord } from '../../src/logger/bridged-record.ts';
import { shownFieldsOf } from '../../src/logger/copied-fields.ts';

const firstFrame = /\n\s+at .+(?::\d+:\d+|<anonymous>|native)/;

function isStack(value: unknown): value is string {
  return typeof value === 'string' && firstFrame.test(value);
}

/** Returns Nest's context name, which is the last argument. If a stack trace is last, the logger has no context. */
export function contextOf(parameters: readonly unknown[]): string | undefined {
  const last = parameters.at(-1);
  return typeof last === 'string' && !isStack(last) ? last : undefined;
}

/**
 * Converts the arguments of a call to Nest's logger, without the context name, to a record. If `endsInStack` is true, a
 * string in the last position is treated as a stack trace even if it does not look like one.
 */
export function readCall(message: unknown, parameters: readonly unknown[], endsInStack: boolean): BridgedRecord {
  const last = parameters.at(-1);
  let stack = isStack(last) || (endsInStack && typeof last === 'string') ? last : undefined;
  let error: Error | undefined;
  const words: string[] = [];
  const values: unknown[] = [];
  let fields: Record<string, unknown> = {};

  for (const part of [resolved(message), ...(stack === undefined ? parameters : parameters.slice(0, -1))]) {
    if (part === undefined) continue;
    if (part === null || (typeof part !== 'object' && typeof part !== 'function')) words.push(String(part as string));
    else if (isError(part) && !error) error = part;
    else if (isPlain(part)) fields = { ...fields, ...(shownFieldsOf(part) ?? part) };
    else values.push(part);
  }
  const textKey = words.length === 0 ? ['message', 'msg'].find((key) => typeof fields[key] === 'string') : undefined;
  if (textKey !== undefined) {
    words.push(fields[textKey] as string);
    Reflect.deleteProperty(fields, textKey);
  }
  if (error && (isError(message) || words.length === 0)) words.unshift(error.message || error.name);
  // An error has its own stack, so other text in the stack's position is added to the message.
  if (error && stack !== undefined && !isStack(stack)) words.push(stack);
  if (error || stack === '') stack = undefined;
  if (values.length > 0) fields = { value: values.length > 1 ? values : values[0], ...fields };
  const text = words.join(' ');
  return { text, error: stack === undefined ? error : errorFrom(stack, text), fields };
}

/** Resolves a lazy message by calling it. As in Nest, a class is logged as its name. */
function resolved(message: unknown): unknown {
  if (typeof message !== 'function') return message;
  return Function.prototype.toString.call(message).startsWith('class') ? message.name : (message as () => unknown)();
}

/** Builds an error from a stack trace, in which the type and the message precede the first frame. */
function errorFrom(stack: string, text: string): Error {
  const heading = stack.slice(0, Math.max(0, stack.search(firstFrame)));
  const [, name = 'Error', message = heading || text] = /^([\w$.]+)(?: \[\w+\])?(?:: (.*))?$/s.exec(heading) ?? [];
  return Object.defineProperty({ message, stack }, 'name', { value: name }) as Error;
}
