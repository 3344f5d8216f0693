import { isError } from '../../src/event/captured-error.ts';
import type { Fields } from '../../src/event/guarded-read.ts';
import type { Level } from '../../src/event/level.ts';
import { moduleState } from '../../src/global/module-state.ts';
import { fieldsOf } from '../../src/event/to-json.ts';
import { setProperty } from '../../src/event/value.ts';
import type { BridgedRecord } from '../../src/logger/bridged-record.ts';
import { redactLabelled } from '../../src/logger/labelled-secret.ts';
import { printf } from '../../src/logger/printf.ts';
import { checkOptions, object, text } from '../../src/pipeline/option-schema.ts';
import { activity } from '../../src/global/registry.ts';
import { wasStartedBySink } from '../../src/pipeline/sink-work.ts';
import { isCaptureSuppressed, withoutCapture } from './loop-guard.ts';
import { reportingErrors, emitRecord } from './emit-record.ts';

/** The options of `captureConsole`. */
export interface CaptureConsoleOptions {
  /** The category of the events. The default is `console`. */
  readonly category?: string;
}

type Method = (...args: unknown[]) => void;

/**
 * The methods to patch. Node's `table`, `count`, `timeEnd`, `group` and `assert` call them, and so are captured too.
 */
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
  const patches = Object.entries(levelOfMethod).map(([name, level]) => {
    const original = target[name] as Method;
    const captured: Method = (...args) => {
      const capture = state.captures.at(-1);
      if (!capture || isCaptureSuppressed() || wasStartedBySink()) original.apply(target, args);
      else {
        // Formatting an object can run its getters, and what they print must not be captured recursively.
        const read = (): BridgedRecord => withoutCapture(() => recordOf(name, args));
        reportingErrors('captureConsole', () => emitRecord(capture.category, level, read));
      }
    };
    target[name] = captured;
    return { name, original, captured };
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
  for (const value of args.map((each) => fieldsOf(each) ?? {})) {
    for (const name of Object.keys(value)) {
      // Like the console, do not run getters.
      const field = Object.getOwnPropertyDescriptor(value, name)?.value as unknown;
      if (field !== undefined) setProperty<unknown>(fields, name, field);
    }
  }
  if (method === 'trace') fields['code.stacktrace'] = callerStack();
  return { text: args.length === 1 && error?.message ? String(error.message) : printf(args), fields, error };
}

function callerStack(): string {
  const holder = { stack: '' };
  Error.captureStackTrace(holder, console.trace);
  return String(holder.stack).replace(/^.*\n?/, '');
}
