import type { Context } from '@opentelemetry/api';
import { otel } from './otel.ts';
import { outgoingContext } from './baggage.ts';
import { correlationIdIn } from './correlation-id.ts';
import { scopeOf } from './scope.ts';
import { contextSettings } from './settings.ts';
import { activePropagator } from './w3c-propagator.ts';

/** Reads a header by its lower-case name. */
export type HeaderReader = (name: string) => string | undefined;

/**
 * Returns the headers that propagate `active`, by lower-case name: the trace, the baggage, the correlation ID and the
 * forwarded headers.
 */
export function outgoingHeaders(active: Context): Map<string, string> {
  const headers = new Map<string, string>(scopeOf(active)?.operation?.forwarded);
  activePropagator().inject(outgoingContext(active), headers, {
    set: (_, name, value) => headers.set(name.toLowerCase(), value),
  });
  const id = correlationIdIn(otel().propagation.getBaggage(active));
  if (id !== undefined) headers.set(contextSettings.correlationHeader.toLowerCase(), id);
  return headers;
}

/** Returns `base` with the trace and baggage from the headers added. Malformed headers are ignored. */
export function extractHeaders(base: Context, names: () => string[], readHeader: HeaderReader): Context {
  return activePropagator().extract(base, undefined, { keys: names, get: (_, name) => readHeader(name) });
}
