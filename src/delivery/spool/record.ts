import type { CapturedError } from '../../event/captured-error.ts';
import { EventRecord } from '../../event/event.ts';
import { jsonString } from '../../event/json.ts';
import { type Level, levels } from '../../event/level.ts';
import { memoizeByString } from '../../event/memoize.ts';
import type { OtelFields, OtelScope } from '../../event/otel-fields.ts';
import { type Resource, schemaUrlOf, withSchemaUrl } from '../../event/resource.ts';
import { propertiesBytes, valueBytes } from '../../event/retained-bytes.ts';
import { memoizeByProperties, type SharedProperties } from '../../event/shared-properties.ts';
import { parseTemplate, type Template } from '../../event/template.ts';
import type { Properties, Value } from '../../event/value.ts';
import { decodeValue, encodeValue, type ValueEncoder } from '../value-encoding.ts';

/** The format version in each file's first line. A release must read all earlier versions and ignore later ones. */
export const spoolVersion: number = 1;

/** Encodes a file's first line. It holds the events' resource, so they keep it when another process sends them. */
export function encodeHeader(resource: Resource, encode: ValueEncoder = encodeValue): string {
  const url = schemaUrlOf(resource);
  const schemaUrl = url === undefined ? '' : `,"schemaUrl":${jsonString(url)}`;
  return `{"spanlogSpool":${spoolVersion},"resource":${encode(resource)}${schemaUrl}}\n`;
}

/** Returns `undefined` if the line is damaged. */
export function decodeHeader(line: string): { version: number; resource: Resource } | undefined {
  try {
    const { spanlogSpool: version, resource, schemaUrl } = JSON.parse(line) as Record<string, unknown>;
    if (typeof version !== 'number') return undefined;
    if (version !== spoolVersion) return { version, resource: {} };
    return { version, resource: withSchemaUrl(decodeValue(resource ?? {}) as Resource, schemaUrl) };
  } catch {
    return undefined;
  }
}

/**
 * Text that was never parsed, such as an error's message, is stored as a literal so that it is not parsed for holes.
 */
function encodeTemplate({ text, tokens }: Template): string {
  const [only] = tokens;
  const isLiteral = tokens.length === 1 && typeof only === 'string' && only !== text;
  return isLiteral ? `[${jsonString(text)},${jsonString(only)}]` : jsonString(text);
}

function decodeTemplate(stored: string | [string, string]): Template {
  return typeof stored === 'string'
    ? parseTemplate(stored)
    : { text: stored[0], tokens: [stored[1]], names: [], hints: [] };
}

function parseShared(json: string): SharedProperties {
  const { properties, scopes } = JSON.parse(json) as { properties: unknown; scopes: [string, unknown[]][] };
  const labels = scopes.map(([template, values]) => ({
    template: decodeTemplate(template),
    values: values.map(decodeValue),
  }));
  return { entries: new Map(Object.entries(decodeValue(properties) as Properties)), labels, size: json.length };
}

/** Memoized by the JSON text, so that the events of one scope share one set of properties again. */
const decodeShared = memoizeByString(parseShared, { bytesOf: propertiesBytes, maxBytes: 256 * 1024 });

/** Memoized so that the records of one logger share one instrumentation scope again. */
const decodeScope = memoizeByString((json) => decodeValue(JSON.parse(json)) as OtelScope, {
  bytesOf: valueBytes,
  maxBytes: 256 * 1024,
});

/**
 * Returns a function that encodes an event as one line with two JSON objects, separated by a tab: its own fields and its
 * shared properties.
 */
export function eventEncoder(encode: ValueEncoder): (event: EventRecord) => string {
  const encodeValues = (values: readonly (Value | undefined)[]): string => `[${Array.from(values, encode).join(',')}]`;
  const encodeShared = memoizeByProperties(({ entries, labels }: SharedProperties) => {
    const scopes = labels.map((label) => `[${encodeTemplate(label.template)},${encodeValues(label.values)}]`);
    return `{"properties":${encode(Object.fromEntries(entries))},"scopes":[${scopes.join(',')}]}`;
  });
  return (event) => {
    const { parsed, names, error, identity, trace, request, otel } = event;
    let own = `{"time":${event.timestamp},"ordinal":${event.ordinal},"level":"${event.level}"`;
    own += `,"category":${jsonString(event.category)},"template":${encodeTemplate(parsed)}`;
    own += `,"values":${encodeValues(event.values)}`;
    if (names.length > parsed.names.length) own += `,"names":${JSON.stringify(names.slice(parsed.names.length))}`;
    if (error) own += `,"error":${encode(error)}`;
    if (identity) own += `,"event":${JSON.stringify({ id: identity.id, name: identity.name })}`;
    if (trace) own += `,"trace":["${trace.traceId}","${trace.spanId}",${trace.traceFlags}]`;
    if (event.lag) own += `,"lag":${event.lag}`;
    if (request) own += `,"request":${encodeValues([request.method, request.path])}`;
    if (otel) own += `,"otel":${JSON.stringify({ ...otel, scope: otel.scope && encode(otel.scope) })}`;
    return `${own}}\t${encodeShared(event.shared)}\n`;
  };
}

export const encodeRecord: (event: EventRecord) => string = eventEncoder(encodeValue);

interface StoredEvent {
  readonly time: number;
  readonly ordinal: number;
  readonly level: Level;
  readonly category: string;
  readonly template: string | [string, string];
  readonly values: unknown[];
  readonly names?: string[];
  readonly error?: unknown;
  readonly event?: { id?: number; name?: string };
  readonly trace?: [string, string, number];
  readonly lag?: number;
  readonly request?: [method: unknown, path: unknown];
  /** The scope is the text of its encoded value. */
  readonly otel?: Omit<OtelFields, 'scope'> & { readonly scope?: string };
}

/** Decodes a line that an `eventEncoder` made. */
export function decodeEvent(line: string, resource: Resource): EventRecord {
  const tab = line.indexOf('\t');
  const stored = JSON.parse(line.slice(0, tab)) as StoredEvent;
  const { time: timestamp, ordinal, lag, level, category, event, trace, request, otel } = stored;
  const parsed = decodeTemplate(stored.template);
  return new EventRecord({
    timestamp,
    ordinal,
    lag,
    level,
    category,
    parsed,
    names: stored.names ? [...parsed.names, ...stored.names] : parsed.names,
    values: stored.values.map(decodeValue),
    shared: decodeShared(line.slice(tab + 1)),
    error: decodeValue(stored.error) as CapturedError | undefined,
    identity: event && { id: event.id, name: event.name },
    trace: trace && { traceId: trace[0], spanId: trace[1], traceFlags: trace[2] },
    resource,
    ownSize: tab,
    request: request && { method: decodeValue(request[0]), path: decodeValue(request[1]) },
    otel: otel && { ...otel, scope: otel.scope === undefined ? undefined : decodeScope(otel.scope) },
  });
}

/** Decodes a line of a spool file. Returns `undefined` if the line is damaged. */
export function decodeRecord(line: string, resource: Resource): EventRecord | undefined {
  try {
    const event = decodeEvent(line, resource);
    const {
      timestamp,
      ordinal,
      lag = 0,
      level,
      category,
      otel: { severityNumber, nanoseconds, observed } = {},
    } = event;
    const numbers = [timestamp, ordinal, lag, severityNumber ?? 0, nanoseconds ?? 0, ...(observed ?? [])];
    const isValid = numbers.every(Number.isSafeInteger) && levels.includes(level) && typeof category === 'string';
    return isValid ? event : undefined;
  } catch {
    return undefined;
  }
}
