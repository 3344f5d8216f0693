import { otel } from './otel.ts';
import { readCarrier, writeCarrier } from './carrier-headers.ts';
import { ensureContextManager } from './context-manager.ts';
import { enterOperation, leaveOperation } from './operation.ts';
import { extractHeaders, outgoingHeaders } from './propagation.ts';
import { warnOfError } from './settings.ts';

/**
 * Writes the active trace, baggage and correlation ID into the headers of a message or job, and returns the carrier.
 * The carrier may be a plain object, a `Map`, a `Headers` or an array. Without one, a new plain object is returned.
 *
 * @example
 * ```ts
 * import { injectContext } from 'spanlog';
 *
 * const job = { orderId: 42, headers: injectContext() };
 * ```
 */
export function injectContext(): Record<string, string>;
export function injectContext<Carrier extends object>(carrier: Carrier): Carrier;
export function injectContext(target?: object | null): object {
  const carrier = target ?? {};
  if (typeof carrier !== 'object') throw new TypeError('injectContext takes the object that holds the headers.');
  try {
    writeCarrier(carrier, outgoingHeaders(otel().context.active()));
  } catch (error) {
    warnOfError('injectContext could not write to the carrier', error);
  }
  return carrier;
}

/**
 * Runs `run` as a unit of work of its own, in the trace and under the correlation ID that `injectContext` wrote to the
 * carrier. It keeps nothing of a request or job that is already running, only the scopes that were opened outside any.
 * Header names may be in any letter case, and values may be Buffers. If the carrier is missing or malformed, `run` gets
 * a new correlation ID.
 *
 * @example
 * ```ts
 * import { getLogger, withExtractedContext } from 'spanlog';
 *
 * function consume(job: { orderId: number; headers: Record<string, string> }): void {
 *   withExtractedContext(job.headers, () => getLogger('worker').info('Shipping order {orderId}', job.orderId));
 * }
 * ```
 */
export function withExtractedContext<Result>(carrier: object | null | undefined, run: () => Result): Result {
  ensureContextManager();
  const headers = readCarrier(carrier);
  const read = (name: string): string | undefined =>
    headers.get(name.toLowerCase()) ?? headers.get(name.toLowerCase().replaceAll('-', '_'));
  const outer = leaveOperation(otel().context.active());
  const received = extractHeaders(outer, () => [...headers.keys()], read);
  return otel().context.with(enterOperation(received, outer, read).context, run);
}
