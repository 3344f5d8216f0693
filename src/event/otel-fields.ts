import type { Properties } from './value.ts';

/** A time as whole milliseconds since 1970 and the nanoseconds after them. One number cannot hold it exactly. */
export type PreciseTime = readonly [milliseconds: number, nanoseconds: number];

/** An instrumentation scope, apart from its name, which is the event's category. A logger's records share one. */
export type OtelScope = {
  readonly version?: string;
  readonly schemaUrl?: string;
  readonly attributes?: Properties;
};

/** What a record of OpenTelemetry's Logs API has beyond an event's fields. Only the OTLP encoders read it. */
export type OtelFields = {
  readonly scope?: OtelScope;
  readonly severityNumber?: number;
  readonly severityText?: string;
  /** The nanoseconds after the event's timestamp, if the record's time had any. */
  readonly nanoseconds?: number;
  /** When the record was observed, if that differs from its time. */
  readonly observed?: PreciseTime;
};
