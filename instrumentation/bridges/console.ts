import { isError } from '../../src/event/captured-error.ts';
import type { Fields } from '../../src/event/guarded-read.ts';
import type { Level } from '../../src/event/level.ts';
import { moduleState } from '../../src/global/module-state.ts';
import { setProperty } from '../../src/event/value.ts';
import type { BridgedRecord } from '../../src/logger/bridged-record.ts';
import { redactLabelled } from '../../src/logger/labelled-secret.ts';
import { printable, printf } from '../../src/logger/printf.ts';
import { checkOptions, object, text } from '../../src/pipeline/option-schema.ts';
import { activity } from '../../src/global/registry.ts';
import { wasStartedBySink } from '../../src/pipeline/sink-work.ts';
import { consoleFieldsOf, consoleView } from './console-view.ts';
import { isCaptureSuppressed, withoutCapture } from './loop-guard.ts';
import { reportingErrors, emitRecord } from './emit-record.ts';

/** The options of `captureConsole`. */
export interface CaptureConsoleOptions {
  /** The category of the events. The default is `console`. */
  readonly category?: string;
}

type Method = (...args: unknown[]) => void;

/** The methods that log. Node's other methods, such as `count`, `timeLog` and `group`, call them. */
const levelOfMethod: Readonly<Record<string, Level>> = {
  trace: 'trace',
  debug: 'debug',
  log: 'info',
  info: 'info',
  dir: 'info',
  dirxml: 'info',
  warn: 'warn',
  error: 'error',
};

interface State {
  /** The captures that have not been undone. The latest one decides the category. */
  readonly captures: { readonly category: string }[];
  unpatch: (() => void) | undefined;
}

const state = moduleState('console', (): State => ({ captures: [], unpatch: undefined }));

/**
 * Turns calls to `console.log` and the other console methods into events, instead of printing them. Output from
 * Spanlog's own sinks is not captured. Returns a function that undoes the capture.
 *
 * @example
 * ```ts
 * import { captureConsole } from 'spanlog/bridges';
 *
 * const restore = captureConsole({ category: 'legacy' });
 * console.warn('Retrying in %d ms', 500); // Logs a `warn` event in the category `legacy`.
 * restore();
 * ```
 */
export function captureConsole(options: CaptureConsoleOptions = {}): () => void {
  checkOptions(object({ category: text }), options, ['captureConsole']);
  const capture = { category: options.category ?? 'console' };
  state.captures.push(capture);
  state.unpatch ??= patch(console as unknown as Record<string, Method>);
  return () => {
    if (!state.captures.includes(capture)) return;
    state.captures.splice(state.captures.indexOf(capture), 1);
    if (state.captures.length > 0) return;
    state.unpatch?.();
    state.unpatch = undefined;
  };
}

function patch(target: Record<string, Method>): () => void {
  const patches: { name: string; original: Method; captured: Method }[] = [];
  const replace = (name: string, run: (original: Method, args: unknown[], category: string) => void): void => {
    const original = target[name] as Method;
    const captured: Method = (...args) => {
      const capture = state.captures.at(-1);
      if (!capture || isCaptureSuppressed() || wasStartedBySink()) original.apply(target, args);
      else run(original, args, capture.category);
    };
    target[name] = captured;
    patches.push({ name, original, captured });
  };
  for (const [name, level] of Object.entries(levelOfMethod)) {
    replace(name, (_original, args, category) => {
      // Formatting an object can run its getters, and what they print must not be captured recursively.
      const read = (): BridgedRecord => withoutCapture(() => recordOf(name, args));
      reportingErrors('captureConsole', () => emitRecord(category, level, read));
    });
  }
  // These two methods convert objects to text before they call one that logs, which would be too late to redact.
  replace('table', (original, [data, ...rest]) => {
    if (isError(data)) target.log?.(data);
    else original.apply(target, [withoutCapture(() => printable(data, consoleView, true)), ...rest]);
  });
  replace('assert', (original, args) => {
    const [condition, first] = args;
    if (condition || typeof first !== 'object') original.apply(target, args);
    else target.warn?.('Assertion failed:', ...args.slice(1));
  });
  activity.asyncTrackers++;
  return () => {
    activity.asyncTrackers--;
    // If other code has wrapped a method since, leave it. Our wrapper underneath now only calls the original.
    for (const { name, original, captured } of patches) if (target[name] === captured) target[name] = original;
  };
}

function recordOf(method: string, allArgs: readonly unknown[]): BridgedRecord {
  const args = method === 'dir' ? allArgs.slice(0, 1) : redactLabelled(allArgs);
  const error = args.find(isError);
  const fields: Fields = {};
  for (const value of args.map((each) => consoleFieldsOf(each) ?? {})) {
    for (const name of Object.keys(value)) {
      // Like the console, do not run getters.
      const field = Object.getOwnPropertyDescriptor(value, name)?.value as unknown;
      if (field !== undefined) setProperty<unknown>(fields, name, field);
    }
  }
  if (method === 'trace') fields['code.stacktrace'] = callerStack();
  const message = args.length === 1 && error?.message ? String(error.message) : printf(args, consoleView);
  return { text: message, fields, error, view: consoleView };
}

function callerStack(): string {
  const holder = { stack: '' };
  Error.captureStackTrace(holder, console.trace);
  return String(holder.stack).replace(/^.*\n?/, '');
}
