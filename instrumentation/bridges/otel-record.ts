import type { LoggerOptions, LogRecord } from '@opentelemetry/api-logs';
import { contextSettings } from '../../src/context/settings.ts';
import { Capture } from '../../src/event/capture.ts';
import type { Fields } from '../../src/event/guarded-read.ts';
import { type Level, levelOfSeverity } from '../../src/event/level.ts';
import type { OtelFields, OtelScope, PreciseTime } from '../../src/event/otel-fields.ts';
import { truncate } from '../../src/event/truncate.ts';
import type { Value } from '../../src/event/value.ts';
import type { BridgedRecord } from '../../src/logger/bridged-record.ts';
import { printf } from '../../src/logger/printf.ts';
import { readLevel } from '../../src/reading/fields.ts';

/** The longest version, schema URL or severity text that is kept. */
const maxLabelBytes = 1024;

export function levelOfRecord({ severityNumber, severityText }: LogRecord): Level {
  return severityNumber ? levelOfSeverity(severityNumber) : (readLevel(severityText) ?? 'info');
}

/** Copies the arguments of `getLogger` that follow the name. Returns `undefined` if there are none. */
export function readOtelScope(givenVersion: unknown, options: LoggerOptions | undefined): OtelScope | undefined {
  const [version, schemaUrl] = [labelOf(givenVersion), labelOf(options?.schemaUrl)];
  const attributes: [string, Value][] = [];
  if (options?.attributes)
    new Capture(contextSettings.limits, 0).properties(options.attributes, (...entry) => attributes.push(entry));
  if (!version && !schemaUrl && attributes.length === 0) return undefined;
  return {
    ...(version && { version }),
    ...(schemaUrl && { schemaUrl }),
    ...(attributes.length > 0 && { attributes: Object.fromEntries(attributes) }),
  };
}

function labelOf(text: unknown): string | undefined {
  return typeof text === 'string' && text !== '' ? truncate(text, maxLabelBytes) : undefined;
}

/** Converts a Logs API record. An object body is also kept as `body`, and `exception.*` attributes become the error. */
export function readOtelRecord(record: LogRecord, scope: OtelScope | undefined): BridgedRecord {
  const { body, eventName, exception, attributes } = record;
  const {
    'exception.type': type,
    'exception.message': message,
    'exception.stacktrace': stack,
    ...rest
  }: Fields = attributes ?? {};
  const fields = Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined));
  if (typeof body === 'object' && body !== null) fields.body ??= body;
  const isDescribed = type !== undefined || message !== undefined || stack !== undefined;
  const described = { type: String(type ?? 'Error'), message: String(message ?? ''), stack: String(stack ?? '') };
  const time = timeOf(record.timestamp ?? record.observedTimestamp);
  return {
    text: printf([body ?? eventName ?? '']),
    fields,
    error: exception ?? (isDescribed ? described : undefined),
    timestamp: time?.[0],
    identity: typeof eventName === 'string' ? { id: undefined, name: eventName } : undefined,
    otel: otelFieldsOf(record, scope, time),
  };
}

function otelFieldsOf(record: LogRecord, scope: OtelScope | undefined, time: PreciseTime | undefined): OtelFields {
  const severity: number = record.severityNumber ?? 0;
  const observed = time && (timeOf(record.observedTimestamp) ?? ([Date.now(), 0] as const));
  return {
    scope,
    severityNumber: Number.isInteger(severity) && severity >= 1 && severity <= 24 ? severity : undefined,
    severityText: labelOf(record.severityText),
    // A whole millisecond usually comes from `Date.now()`, so the record is ordered like any other event.
    nanoseconds: time?.[1] || undefined,
    observed: observed?.[0] === time?.[0] && !observed?.[1] ? undefined : observed,
  };
}

/**
 * Converts an OpenTelemetry time. The input may be a date, `[seconds, nanoseconds]`, milliseconds since 1970, or a
 * value of `performance.now()`.
 */
function timeOf(input: LogRecord['timestamp']): PreciseTime | undefined {
  const isRelative = typeof input === 'number' && input <= performance.now();
  const [base, rest] = Array.isArray(input)
    ? [input[0] * 1000, input[1]]
    : [Number(input ?? Number.NaN) + (isRelative ? performance.timeOrigin : 0), 0];
  const nanoseconds = Math.round((base - Math.floor(base)) * 1e6 + rest);
  const milliseconds = Math.floor(base) + Math.floor(nanoseconds / 1e6);
  // OTLP stores nanoseconds in 64 bits, which sets the upper bound.
  return milliseconds >= 0 && milliseconds < 9.2e12 && nanoseconds >= 0 ? [milliseconds, nanoseconds % 1e6] : undefined;
}
