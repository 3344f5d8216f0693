import type * as Api from '@opentelemetry/api';
import { loadApi } from './load-api.cjs';

type Otel = Omit<typeof Api, 'default'>;

let api: Otel | undefined;

/**
 * Returns `@opentelemetry/api`, which is loaded at the first configuration, scope or event. It takes longer to load
 * than all of `spanlog`, and a library that only creates a logger should not add that to a program's start-up time.
 */
export function otel(): Otel {
  // The package's exports are getters, which cost time on every event, so they are copied to plain properties.
  return (api ??= { ...loadApi() });
}

/** Does what the API's `createContextKey` does, without loading the API. */
export function contextKey(name: string): symbol {
  return Symbol.for(name);
}

/** What has been registered with the API. */
export interface OtelGlobals {
  context?: Api.ContextManager;
  trace?: Api.TracerProvider;
  propagation?: Api.TextMapPropagator<unknown>;
}

/** The API has no getters for its globals. Every 1.x copy of it shares them under one key. */
export function otelGlobals(): OtelGlobals | undefined {
  return Reflect.get(globalThis, Symbol.for('opentelemetry.js.api.1')) as OtelGlobals | undefined;
}
