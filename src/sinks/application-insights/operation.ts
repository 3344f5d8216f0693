import { otel } from '../../context/otel.ts';
import { scopeOf } from '../../context/scope.ts';
import type { EventRecord, LogEvent } from '../../event/event.ts';
import { enrich } from '../../pipeline/enrich.ts';
import { runtime } from '../../pipeline/runtime.ts';

/** The context tag that each of Serilog's special properties sets, by the property's name in lower case. */
const tagOfProperty: ReadonlyMap<string, string> = new Map([
  ['operationid', 'ai.operation.id'],
  ['parentspanid', 'ai.operation.parentId'],
  ['operationname', 'ai.operation.name'],
  ['version', 'ai.application.ver'],
]);

/**
 * Returns, by context tag, the name of the event's property that sets it. Names match in any letter case, as in
 * Serilog's sink. If two match, the call's own property wins over that of a scope.
 */
export function tagProperties({ properties }: LogEvent): Map<string, string> {
  const names = new Map<string, string>();
  for (const [name, value] of Object.entries(properties)) {
    const tag = tagOfProperty.get(name.toLowerCase());
    if (tag !== undefined && value !== null && value !== '' && !names.has(tag)) names.set(tag, name);
  }
  return names;
}

/**
 * Returns the event with the name of its span as `OperationName`, unless it has that property. As a property, the name
 * is redacted and is kept in a spool.
 */
export function withOperationName(event: EventRecord): EventRecord {
  if (event.spanId === undefined) return event;
  const active = otel().context.active();
  const span = otel().trace.getSpan(active);
  // Only a recording span has a name. A buffered event may be written later, inside a span that is not its own.
  const name = (span as { readonly name?: unknown } | undefined)?.name;
  if (typeof name !== 'string' || name === '' || span?.spanContext().spanId !== event.spanId) return event;
  // `event.properties` is avoided here, because a queued event would keep the object that it builds.
  const isOperationName = (other: string): boolean => other.toLowerCase() === 'operationname';
  if ([...event.names, ...event.shared.entries.keys()].some(isOperationName)) return event;
  // Until a request ends, its server span is named after the method alone.
  const operation = scopeOf(active)?.operation;
  const route = name === operation?.request?.method ? (operation.readRoute?.() ?? event.get('http.route')) : undefined;
  const fullName = typeof route === 'string' ? `${name} ${route}` : name;
  return enrich(event, [(): object => ({ OperationName: fullName })], runtime.pipeline.settings, () => false);
}
