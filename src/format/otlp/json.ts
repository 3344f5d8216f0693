import { type EventRecord, identityOf, ownProperty } from '../../event/event.ts';
import { flattenString, jsonString } from '../../event/json.ts';
import { type Level, levels, severityOf } from '../../event/level.ts';
import { memoizeByObject, memoizeByString } from '../../event/memoize.ts';
import type { OtelScope, PreciseTime } from '../../event/otel-fields.ts';
import { renderMessage } from '../../event/render.ts';
import { schemaUrlOf } from '../../event/resource.ts';
import { memoizeByProperties, type SharedProperties } from '../../event/shared-properties.ts';
import type { Template } from '../../event/template.ts';
import { base64Of, isList, isOwn, type Properties, type Value } from '../../event/value.ts';
import { ByteWriter } from './byte-writer.ts';
import { extraAttributes, fitsInt64, runsOf, templateAttribute, timeOf } from './record.ts';

/**
 * Encodes an OTLP `AnyValue`. NaN, the infinities and bigints beyond 64 bits become strings, which every backend can
 * store.
 */
function anyValue(value: Value): string {
  switch (typeof value) {
    case 'string':
      return `{"stringValue":${jsonString(value)}}`;
    case 'number':
      if (Number.isSafeInteger(value)) return `{"intValue":${value}}`;
      return Number.isFinite(value) ? `{"doubleValue":${value}}` : `{"stringValue":"${value}"}`;
    case 'boolean':
      return `{"boolValue":${value}}`;
    case 'bigint':
      return `{"${fitsInt64(value) ? 'intValue' : 'stringValue'}":"${value}"}`;
  }
  if (value === null) return '{}';
  if (value instanceof Date) return `{"stringValue":"${value.toISOString()}"}`;
  if (value instanceof Uint8Array) return `{"bytesValue":"${base64Of(value)}"}`;
  if (isList(value)) return `{"arrayValue":{"values":[${value.map(anyValue).join(',')}]}}`;
  return `{"kvlistValue":{"values":[${keyValues(value)}]}}`;
}

const keyStart = memoizeByString((name) => flattenString(`{"key":${jsonString(name)},"value":`));

function keyValue([name, value]: readonly [string, Value]): string {
  return `${keyStart(name)}${anyValue(value)}}`;
}

function keyValues(properties: Properties): string {
  let json = '';
  for (const name in properties)
    if (isOwn(properties, name))
      json += `${json === '' ? '' : ','}${keyStart(name)}${anyValue(properties[name] ?? null)}}`;
  return json;
}

const resourceAttributes = memoizeByObject(keyValues);
const sharedAttributes = memoizeByProperties((shared: SharedProperties) => [...shared.entries].map(keyValue).join(','));
const templateText = memoizeByObject((template: Template) =>
  flattenString(keyValue([templateAttribute, template.text])),
);

const severityFields = Object.fromEntries(
  levels.map((level) => [level, `"severityNumber":${severityOf[level]},"severityText":"${level.toUpperCase()}"`]),
) as Record<Level, string>;

function severityOfRecord({ level, severity, otel }: EventRecord): string {
  if (!otel) return severityFields[level];
  const { severityNumber = severity, severityText = level.toUpperCase() } = otel;
  return `"severityNumber":${severityNumber},"severityText":${jsonString(severityText)}`;
}

function unixNano(time: PreciseTime): string {
  return `"${time[0]}${String(time[1]).padStart(6, '0')}"`;
}

function logRecord(event: EventRecord): string {
  const { names, values, shared, trace, otel } = event;
  const identity = identityOf(event);
  let attributes = ownProperty(event, templateAttribute) === undefined ? templateText(event.parsed) : '';
  const add = (json: string): void => {
    attributes += attributes === '' ? json : `,${json}`;
  };
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value !== undefined) add(`${keyStart(names[index] ?? '')}${anyValue(value)}}`);
  }
  if (shared.entries.size > 0) add(sharedAttributes(shared));
  for (const attribute of extraAttributes(event, identity) ?? []) add(keyValue(attribute));

  const time = unixNano(timeOf(event));
  const observed = otel?.observed ? unixNano(otel.observed) : time;
  let json = `{"timeUnixNano":${time},"observedTimeUnixNano":${observed},${severityOfRecord(event)}`;
  json += `,"body":{"stringValue":${jsonString(renderMessage(event.parsed, values))}},"attributes":[${attributes}]`;
  if (identity?.name !== undefined) json += `,"eventName":${jsonString(identity.name)}`;
  if (trace) json += `,"traceId":"${trace.traceId}","spanId":"${trace.spanId}","flags":${trace.traceFlags}`;
  return `${json}}`;
}

function optionalMember(name: string, text: string | undefined): string {
  return text === undefined ? '' : `,"${name}":${jsonString(text)}`;
}

/** Returns the rest of `scope` after its name, and the `schemaUrl` that stands beside it. */
const scopeEnd = memoizeByObject(({ version, attributes, schemaUrl }: OtelScope) => {
  const listed = attributes ? `,"attributes":[${keyValues(attributes)}]` : '';
  return flattenString(`${optionalMember('version', version)}${listed}}${optionalMember('schemaUrl', schemaUrl)}`);
});

const writer = new ByteWriter();

/**
 * Encodes an `ExportLogsServiceRequest` as OTLP JSON. Each record is converted to bytes at once, so the request is
 * never built as one long string.
 */
export function encodeLogsAsJson(events: readonly EventRecord[]): Uint8Array {
  return writer.encode(() => {
    writer.text('{"resourceLogs":[');
    for (const [resourceIndex, ofResource] of runsOf(events).entries()) {
      const { resource } = ofResource[0][0];
      writer.text(`${resourceIndex > 0 ? ',' : ''}{"resource":{"attributes":[${resourceAttributes(resource)}]}`);
      writer.text(`${optionalMember('schemaUrl', schemaUrlOf(resource))},"scopeLogs":[`);
      for (const [runIndex, run] of ofResource.entries()) {
        const { category, otel } = run[0];
        const scope = `"scope":{"name":${jsonString(category)}${otel?.scope ? scopeEnd(otel.scope) : '}'}`;
        let start = `${runIndex > 0 ? ']},' : ''}{${scope},"logRecords":[`;
        for (const event of run) {
          writer.text(start + logRecord(event));
          start = ',';
        }
      }
      writer.text(']}]}');
    }
    writer.text(']}');
  });
}
