import type { Context, TextMapGetter, TextMapPropagator, TextMapSetter } from '@opentelemetry/api';
import { isValidHeader } from './header-syntax.ts';
import { withReceivedHeaders } from './received-headers.ts';
import { warnOfError } from './settings.ts';
import { withWellFormedBaggage } from './well-formed-baggage.ts';

/**
 * Wraps a propagator so that it never throws and writes only valid headers. Instrumentations pass those headers to the
 * HTTP client unchecked, and the undici one does so in a diagnostics channel, where an error ends the process.
 */
export class SafePropagator implements TextMapPropagator<unknown> {
  private readonly inner: TextMapPropagator<unknown>;

  constructor(inner: TextMapPropagator<unknown>) {
    this.inner = inner;
  }

  inject(active: Context, carrier: unknown, setter: TextMapSetter<unknown>): void {
    const set = (target: unknown, name: string, value: unknown): void => {
      try {
        const text = typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
        if (typeof text === 'string' && isValidHeader(name, text)) setter.set(target, name, text);
      } catch (error) {
        // Some carriers, such as gRPC's metadata, accept fewer names than HTTP does.
        warnOfError('A carrier refused a header, so it was not propagated', error);
      }
    };
    try {
      this.inner.inject(withWellFormedBaggage(active), carrier, { set });
    } catch (error) {
      warnOfError('The propagator threw, so some context was not propagated', error);
    }
  }

  extract(base: Context, carrier: unknown, getter: TextMapGetter<unknown>): Context {
    try {
      return withReceivedHeaders(
        withWellFormedBaggage(this.inner.extract(base, carrier, getter)),
        this.fields(),
        () => getter.keys(carrier),
        (name) => getter.get(carrier, name),
      );
    } catch (error) {
      warnOfError('The propagator threw, so incoming context was ignored', error);
      return base;
    }
  }

  fields(): string[] {
    try {
      return this.inner.fields();
    } catch (error) {
      warnOfError('The propagator could not list its headers', error);
      return [];
    }
  }
}
