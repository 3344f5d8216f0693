import { Capture } from './capture.ts';
import { type EventParts, EventRecord, type LogEvent, recordMark, type TraceIds } from './event.ts';
import { type Level, parseLevel, severityOf } from './level.ts';
import { defaultLimits, type Limits } from './limits.ts';
import type { OtelFields } from './otel-fields.ts';
import { renderMessage } from './render.ts';
import { noProperties, type SharedProperties } from './shared-properties.ts';
import { literalTemplate, parseTemplate, type Template } from './template.ts';
import type { Value } from './value.ts';

/** A changed copy of an event: the public fields that were set, and the parts of the record that it was copied from. */
type Copy = Partial<Omit<LogEvent, 'get'> & EventParts>;

/** The latest time whose nanoseconds fit OTLP's 64 bits. */
const maxTimestamp = 18_446_744_073_708;

/**
 * Returns an event as an `EventRecord`, which Spanlog's formats need. If a wrapping sink passed on a changed copy, a
 * new record is built from it. Throws if the copy is no longer a valid event.
 */
export function recordOf(event: LogEvent): EventRecord {
  const prototype = Object.getPrototypeOf(event) as object | null;
  const isRecord = prototype === EventRecord.prototype || (prototype !== null && Object.hasOwn(prototype, recordMark));
  return isRecord ? (event as EventRecord) : new EventRecord(partsOfCopy(event));
}

/**
 * Extracts the parts of an event that a sink built: `{ ...event, level }`, `Object.create(event)` with changes, or an
 * object literal.
 */
function partsOfCopy(event: LogEvent): EventParts {
  const copy = dataOf(event);
  const { category, timestamp = Number.NaN, shared: before = noProperties, ownSize = 0 } = copy;
  const level = parseLevel(copy.level);
  if (level === undefined || level === 'none') throw notAnEvent('level', 'a level');
  if (typeof category !== 'string') throw notAnEvent('category', 'a string');
  if (!(typeof timestamp === 'number' && timestamp > 0 && timestamp <= maxTimestamp)) {
    throw notAnEvent('timestamp', 'milliseconds since 1970');
  }

  const capture = new Capture(limitsWithoutTruncation(ownSize + before.size), 0);
  const error = copy.error ? capture.error(copy.error) : undefined;
  const properties = new Map<string, Value>();
  if (copy.properties) capture.properties(copy.properties, (name, value) => properties.set(name, value));
  else addRecorded(copy, properties);

  const parsed = templateOf(copy, properties);
  const names = [...new Set([...parsed.names, ...properties.keys()])];
  const { eventId: id, eventName: name } = { eventId: copy.identity?.id, eventName: copy.identity?.name, ...copy };
  return {
    timestamp: Math.ceil(timestamp),
    ordinal: copy.ordinal ?? 0,
    lag: copy.lag,
    level,
    category: category.toWellFormed(),
    parsed,
    names,
    values: names.map((key) => properties.get(key)),
    shared: { entries: noProperties.entries, labels: labelsOf(copy), size: 0 },
    error,
    identity: id === undefined && name === undefined ? undefined : { id, name: name?.toWellFormed() },
    trace: traceOf(copy),
    resource: copy.resource ?? {},
    ownSize: Math.max(ownSize + before.size, capture.size + parsed.text.length),
    request: copy.request,
    otel: otelFieldsOf(copy, level),
  };
}

/** A Logs API record's own severity no longer applies once a sink has changed the level. */
function otelFieldsOf({ otel, severity }: Copy, level: Level): OtelFields | undefined {
  if (!otel || severity === severityOf[level]) return otel;
  return { ...otel, severityNumber: undefined, severityText: undefined };
}

/** Collects the fields along the prototype chain. The record's getters are skipped, because they ignore the changes. */
function dataOf(event: object | null): Copy {
  if (event === null || Object.hasOwn(event, recordMark)) return {};
  const own = Object.getOwnPropertyNames(event).filter((name) => name !== '__proto__');
  const fields = Object.fromEntries(own.map((name) => [name, Reflect.get(event, name) as unknown]));
  return { ...dataOf(Object.getPrototypeOf(event) as object | null), ...fields };
}

function addRecorded({ names = [], values = [], shared = noProperties }: Copy, properties: Map<string, Value>): void {
  for (const [index, name] of names.entries()) {
    const value = values[index];
    if (value !== undefined) properties.set(name, value);
  }
  for (const [name, value] of shared.entries) properties.set(name, value);
}

/** Returns the copy's template. If the copy's message no longer matches it, the message becomes the template. */
function templateOf(copy: Copy, properties: ReadonlyMap<string, Value>): Template {
  const { template, message } = copy;
  const parsed = typeof template === 'string' ? parseTemplate(template) : copy.parsed;
  if (typeof message === 'string') {
    const values = parsed?.names.map((name) => properties.get(name)) ?? [];
    return parsed && renderMessage(parsed, values) === message ? parsed : literalTemplate(message.toWellFormed());
  }
  if (!parsed) throw notAnEvent('template', 'a string');
  return parsed;
}

function labelsOf({ scopes, shared = noProperties }: Copy): SharedProperties['labels'] {
  return scopes?.map((text) => ({ template: literalTemplate(text.toWellFormed()), values: [] })) ?? shared.labels;
}

function traceOf(copy: Copy): TraceIds | undefined {
  const { traceId = '', spanId = '', traceFlags = 0 } = { ...copy.trace, ...copy };
  const isValid = /^[\da-f]{32} [\da-f]{16}$/i.test(`${traceId} ${spanId}`);
  return isValid ? { traceId, spanId, traceFlags: traceFlags & 0xff } : undefined;
}

/** Returns limits that are high enough not to truncate an already captured event of this size again. */
function limitsWithoutTruncation(size: number): Limits {
  const bytes = defaultLimits.maxEventBytes + 2 * size;
  return { ...defaultLimits, maxDepth: 100, maxItems: bytes, maxStringBytes: bytes, maxEventBytes: bytes };
}

function notAnEvent(field: string, expected: string): TypeError {
  return new TypeError(`it passed on an event whose ${field} is not ${expected}`);
}
