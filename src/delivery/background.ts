import type { Context } from '@opentelemetry/api';
import { otel } from '../context/otel.ts';
import { suppressTracingKey } from '../context/otel-keys.ts';
import { setTimeout } from '../global/timers.ts';

let untraced: Context | undefined;

/**
 * Starts Spanlog's own work outside the caller's context. Its timers and sockets then retain no request, create no
 * spans and propagate no baggage.
 */
export function inBackground<Result>(start: () => Result): Result {
  return otel().context.with((untraced ??= otel().ROOT_CONTEXT.setValue(suppressTracingKey, true)), start);
}

/** Starts a timer, outside the caller's context, that does not keep the process alive. */
export function backgroundTimeout(run: () => void, delayMs: number): NodeJS.Timeout {
  return inBackground(() => setTimeout(run, delayMs).unref());
}

/** Blocks the thread. Use it only at the end of the process, when there is no event loop to wait on. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.max(0, milliseconds));
}
