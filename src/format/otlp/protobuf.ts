import { type EventRecord, identityOf, ownProperty, type TraceIds } from '../../event/event.ts';
import { type Level, levels, severityOf } from '../../event/level.ts';
import { memoizeByObject } from '../../event/memoize.ts';
import { plainStyle, renderHole } from '../../event/render.ts';
import { schemaUrlOf } from '../../event/resource.ts';
import { memoizeByProperties } from '../../event/shared-properties.ts';
import type { Template } from '../../event/template.ts';
import { isList, isOwn, type Properties, type Value } from '../../event/value.ts';
import { ProtobufWriter } from './protobuf-writer.ts';
import { extraAttributes, fitsInt64, runsOf, templateAttribute, timeOf } from './record.ts';

// These field numbers come from common.proto and logs.proto in opentelemetry-proto.
const anyValue = { string: 1, bool: 2, int: 3, double: 4, array: 5, kvlist: 6, bytes: 7 } as const;
const keyValue = { key: 1, value: 2 } as const;
const instrumentationScope = { name: 1, version: 2, attributes: 3 } as const;
const logRecord = {
  time: 1,
  severityNumber: 2,
  severityText: 3,
  body: 5,
  attributes: 6,
  flags: 8,
  traceId: 9,
  spanId: 10,
  observedTime: 11,
  eventName: 12,
} as const;
/**
 * The field number of a list's items and a resource's attributes. It is also the number of `resource_logs` in the
 * request, `resource` in `ResourceLogs` and `scope` in `ScopeLogs`.
 */
const firstField = 1;
/** The field number of `scope_logs` in `ResourceLogs`, and of `log_records` in `ScopeLogs`. */
const childrenField = 2;
/** The field number of `schema_url` in `ResourceLogs` and in `ScopeLogs`. */
const schemaUrlField = 3;

const writer = new ProtobufWriter();

/** Writes an `AnyValue`, with the same mapping of types as the JSON encoding. */
function writeValue(field: number, value: Value): void {
  const start = writer.begin(field);
  if (typeof value === 'string') writer.string(anyValue.string, value);
  else if (typeof value === 'boolean') writer.integer(anyValue.bool, value ? 1 : 0);
  else if (typeof value === 'number' || typeof value === 'bigint') writeNumber(value);
  else if (value instanceof Date) writer.string(anyValue.string, value.toISOString());
  else if (value instanceof Uint8Array) writer.bytes(anyValue.bytes, value);
  else if (value !== null) {
    const items = writer.begin(isList(value) ? anyValue.array : anyValue.kvlist);
    if (isList(value)) for (const item of value) writeValue(firstField, item);
    else writeProperties(value);
    writer.end(items);
  }
  writer.end(start);
}

function writeNumber(value: number | bigint): void {
  if (typeof value === 'bigint' ? fitsInt64(value) : Number.isSafeInteger(value)) writer.integer(anyValue.int, value);
  else if (typeof value === 'number' && Number.isFinite(value)) writer.double(anyValue.double, value);
  else writer.string(anyValue.string, `${value}`);
}

function writeKeyValue(field: number, name: string, value: Value): void {
  const start = writer.begin(field);
  writer.string(keyValue.key, name);
  writeValue(keyValue.value, value);
  writer.end(start);
}

function writeProperties(properties: Properties, field: number = firstField): void {
  for (const name in properties) if (isOwn(properties, name)) writeKeyValue(field, name, properties[name] ?? null);
}

/** Returns a function that encodes an object's fields with `write`, and caches the bytes for that object. */
function encodedOnce<Key extends object>(write: (key: Key) => void): (key: Key) => Uint8Array {
  // The bytes are copied out of Node's buffer pool, of which each cached entry would keep 8 KiB alive.
  return memoizeByObject((key: Key) => new Uint8Array(writer.encode(() => write(key))));
}

const resourceFields = encodedOnce(writeProperties);

const templateField = encodedOnce((template: Template) => {
  writeKeyValue(logRecord.attributes, templateAttribute, template.text);
});

const sharedFields = memoizeByProperties((shared) =>
  writer.encode(() => {
    for (const [name, value] of shared.entries) writeKeyValue(logRecord.attributes, name, value);
  }),
);

function writeTrace(trace: TraceIds): void {
  writer.fixed32(logRecord.flags, trace.traceFlags);
  writer.hex(logRecord.traceId, trace.traceId);
  writer.hex(logRecord.spanId, trace.spanId);
}

const severityFields = Object.fromEntries(
  levels.map((level) => [
    level,
    writer.encode(() => {
      writer.integer(logRecord.severityNumber, severityOf[level]);
      writer.string(logRecord.severityText, level.toUpperCase());
    }),
  ]),
) as Record<Level, Uint8Array>;

function writeSeverity({ level, severity, otel }: EventRecord): void {
  if (!otel) {
    writer.raw(severityFields[level]);
    return;
  }
  writer.integer(logRecord.severityNumber, otel.severityNumber ?? severity);
  writer.string(logRecord.severityText, otel.severityText ?? level.toUpperCase());
}

/** Writes the message one token at a time, so that it is never built as a string. */
function writeBody({ parsed, values }: EventRecord): void {
  const body = writer.begin(logRecord.body);
  const text = writer.begin(anyValue.string);
  for (const token of parsed.tokens)
    writer.text(typeof token === 'string' ? token : renderHole(token, values[token.slot], plainStyle));
  writer.end(text);
  writer.end(body);
}

function writeRecord(event: EventRecord): void {
  const { names, values, trace } = event;
  const identity = identityOf(event);
  const time = timeOf(event);
  const observed = event.otel?.observed ?? time;
  const start = writer.begin(childrenField);
  writer.time(logRecord.time, time[0], time[1]);
  writeSeverity(event);
  writeBody(event);
  if (ownProperty(event, templateAttribute) === undefined) writer.raw(templateField(event.parsed));
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value !== undefined) writeKeyValue(logRecord.attributes, names[index] ?? '', value);
  }
  writer.raw(sharedFields(event.shared));
  for (const [name, value] of extraAttributes(event, identity) ?? []) writeKeyValue(logRecord.attributes, name, value);
  if (trace) writeTrace(trace);
  writer.time(logRecord.observedTime, observed[0], observed[1]);
  if (identity?.name !== undefined) writer.string(logRecord.eventName, identity.name);
  writer.end(start);
}

function writeScope({ category, otel }: EventRecord): void {
  const start = writer.begin(firstField);
  writer.string(instrumentationScope.name, category);
  if (otel?.scope?.version !== undefined) writer.string(instrumentationScope.version, otel.scope.version);
  if (otel?.scope?.attributes) writeProperties(otel.scope.attributes, instrumentationScope.attributes);
  writer.end(start);
}

function writeSchemaUrl(url: string | undefined): void {
  if (url !== undefined) writer.string(schemaUrlField, url);
}

/** Encodes an `ExportLogsServiceRequest` as protobuf, for OTLP over HTTP and gRPC. */
export function encodeLogsAsProtobuf(events: readonly EventRecord[]): Uint8Array {
  return writer.encode(() => {
    for (const ofResource of runsOf(events)) {
      const { resource } = ofResource[0][0];
      const resourceLogs = writer.begin(firstField);
      writer.bytes(firstField, resourceFields(resource));
      for (const run of ofResource) {
        const scopeLogs = writer.begin(childrenField);
        writeScope(run[0]);
        for (const event of run) writeRecord(event);
        writeSchemaUrl(run[0].otel?.scope?.schemaUrl);
        writer.end(scopeLogs);
      }
      writeSchemaUrl(schemaUrlOf(resource));
      writer.end(resourceLogs);
    }
  });
}
