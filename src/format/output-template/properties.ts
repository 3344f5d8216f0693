import { type EventRecord, ownProperty } from '../../event/event.ts';
import { eventIdProperty } from '../../event/event-id.ts';
import { serilogNames } from '../../event/serilog-names.ts';
import { isStructure, type Value } from '../../event/value.ts';

/**
 * Readers for the values that are properties in Serilog but fields of a Spanlog event. A real property of the same name
 * takes precedence.
 */
const fields = new Map<string, (event: EventRecord) => Value | undefined>([
  ['SourceContext', (event): Value | undefined => event.category || undefined],
  ['EventId', eventIdProperty],
  ['Scope', (event): Value | undefined => (event.shared.labels.length > 0 ? event.scopes : undefined)],
]);

/**
 * Returns a reader that finds a property by its exact name, then ignoring case, then as one of Serilog's names, and
 * then as `structure.member`.
 */
export function propertyReader(name: string): (event: EventRecord) => Value | undefined {
  const lowerName = name.toLowerCase();
  const matches = (other: string): boolean => other.length === name.length && other.toLowerCase() === lowerName;
  const exactField = fields.get(name);
  const looseField = [...fields, ...serilogNames].find(([other]) => matches(other))?.[1];
  const dot = name.lastIndexOf('.');
  const readParent = dot < 0 ? undefined : propertyReader(name.slice(0, dot));
  const member = name.slice(dot + 1);

  return (event) => {
    let value = ownProperty(event, name);
    if (value === undefined) value = exactField?.(event);
    if (value !== undefined) return value;
    for (const other of event.names)
      if (matches(other) && (value = ownProperty(event, other)) !== undefined) return value;
    for (const [other, shared] of event.shared.entries) if (matches(other)) return shared;
    if (looseField) return looseField(event);
    if (name === 'MessageTemplate') return event.template;
    const parent = readParent?.(event);
    return isStructure(parent) && Object.hasOwn(parent, member) ? parent[member] : undefined;
  };
}

/** Returns what `{Properties}` shows: the properties that are in neither the message nor another hole. */
export function remainingProperties(event: EventRecord, holeNames: readonly string[]): [string, Value][] {
  const all = new Map(Object.entries(event.properties));
  for (const [name, read] of fields) {
    const value = all.has(name) ? undefined : read(event);
    if (value !== undefined) all.set(name, value);
  }
  const names = [...all.keys()];
  for (const hole of holeNames) {
    const lowerHole = hole.toLowerCase();
    const spellings = names.filter((name) => name.toLowerCase() === lowerHole);
    const shown = all.get(names.includes(hole) ? hole : (spellings[0] ?? hole));
    // An enricher may have repeated the value in another spelling, as with `CorrelationId`.
    for (const name of spellings) if (Object.is(all.get(name), shown)) all.delete(name);
  }
  for (const token of event.parsed.tokens) {
    if (typeof token !== 'string' && event.values[token.slot] !== undefined) all.delete(event.names[token.slot] ?? '');
  }
  return [...all];
}
