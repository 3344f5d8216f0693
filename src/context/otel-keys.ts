import { contextKey } from './otel.ts';

// These context keys belong to OpenTelemetry's packages. They are global symbols, so they can be used without loading
// the SDK.

export const spanKey: symbol = contextKey('OpenTelemetry Context Key SPAN');

/** Holds `true` where instrumentations must start no spans. */
export const suppressTracingKey: symbol = contextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

/** The HTTP instrumentation keeps a request's server span here, and reads its route from here. */
export const httpMetadataKey: symbol = contextKey('OpenTelemetry SDK Context Key RPC_METADATA');
