// Upper estimates of the heap that events keep alive. The figures are those of 64-bit V8 at its most wasteful: two-byte
// strings, arrays with spare capacity, and objects that each have a hidden class of their own. They include what the
// formats cache for a template or a set of properties.

import type { EventRecord } from './event.ts';
import { memoizeByProperties, type SharedProperties } from './shared-properties.ts';
import { templateBytes } from './template.ts';
import { isList, isOwn, type Properties, type Value } from './value.ts';

const eventBytes = 424;
const containerBytes = 192;
const slotBytes = 16;
const stringBytes = 56;
const keyBytes = 112;
/** V8 may store integer keys up to about this one in an array with gaps, and it uses a hash table beyond. */
const maxDenseIndex = 5000;

export function valueBytes(value: Value | undefined): number {
  if (typeof value === 'string') return stringBytes + 2 * value.length;
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? 2 * slotBytes : slotBytes;
  if (isList(value)) return listBytes(value);
  if (value instanceof Date) return containerBytes;
  return value instanceof Uint8Array ? 2 * containerBytes + value.length : structureBytes(value);
}

function listBytes(items: readonly (Value | undefined)[]): number {
  let bytes = containerBytes;
  for (const item of items) bytes += slotBytes + valueBytes(item);
  return bytes;
}

function structureBytes(structure: Properties): number {
  let bytes = containerBytes;
  let highestIndex = 0;
  for (const name in structure) {
    if (!isOwn(structure, name)) continue;
    bytes += keyBytes + 2 * name.length + valueBytes(structure[name]);
    if (name.charCodeAt(0) <= 0x39) highestIndex = Math.max(highestIndex, Number(name) || 0);
  }
  return bytes + slotBytes * Math.min(highestIndex, maxDenseIndex);
}

export const propertiesBytes: (shared: SharedProperties) => number = memoizeByProperties(({ entries, labels }) => {
  let bytes = 4 * containerBytes;
  // An entry is counted three times, to cover the set's encodings.
  for (const [name, value] of entries) bytes += keyBytes + 3 * (2 * name.length + valueBytes(value));
  for (const { template, values } of labels) bytes += templateBytes(template) + 2 * listBytes(values);
  return bytes;
});

/** How many shared parts, such as templates and sets of properties, a meter remembers having counted. */
const rememberedParts = 24;

/**
 * Returns a function that estimates the heap which each event adds to those before it. A template or a set of
 * properties that recent events share is counted only for the first of them.
 */
export function eventMeter(): (event: EventRecord) => number {
  const counted: object[] = [];
  let next = 0;
  const isNew = (part: object): boolean => {
    if (counted.includes(part)) return false;
    counted[next] = part;
    next = (next + 1) % rememberedParts;
    return true;
  };
  return ({ category, parsed, names, values, shared, error, request, otel }) => {
    let bytes = eventBytes + 2 * category.length + valueBytes(error);
    for (const value of values) bytes += slotBytes + valueBytes(value);
    if (names !== parsed.names) bytes += containerBytes + listBytes(names);
    if (isNew(parsed)) bytes += templateBytes(parsed);
    if (request && isNew(request)) bytes += containerBytes + valueBytes(request.method) + valueBytes(request.path);
    if (otel) bytes += 2 * containerBytes + valueBytes(otel.severityText);
    // A scope is counted three times, to cover its encodings.
    if (otel?.scope && isNew(otel.scope)) bytes += 3 * valueBytes(otel.scope);
    return isNew(shared) ? bytes + propertiesBytes(shared) : bytes;
  };
}
