// Serilog's enrichers for values that every event already has under other names. Filters and layouts do not need them,
// but the queries and dashboards of a backend such as Seq read Serilog's spelling.

import type { SpanContext } from '@opentelemetry/api';
import { otel } from '../context/otel.ts';
import type { Enricher } from './enrich.ts';

/** Returns an enricher that repeats the correlation ID as `CorrelationId`. */
export function correlationIdEnricher(): Enricher {
  return (event) => {
    const id = event.get('correlationId');
    return id === undefined ? undefined : { CorrelationId: id };
  };
}

/** Returns an enricher that adds `TraceId`, `SpanId` and, if the span is recorded and has a parent, `ParentId`. */
export function spanEnricher(): Enricher {
  return ({ traceId, spanId }) => {
    if (traceId === undefined) return undefined;
    const span = otel().trace.getActiveSpan();
    // An event that was buffered is enriched later, when another span may be active.
    const isSame = span !== undefined && span.spanContext().spanId === spanId;
    const parent = isSame ? (span as { parentSpanContext?: SpanContext }).parentSpanContext : undefined;
    return { TraceId: traceId, SpanId: spanId, ...(parent && { ParentId: parent.spanId }) };
  };
}
