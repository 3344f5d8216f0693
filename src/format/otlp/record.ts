import { errorText } from '../../event/captured-error.ts';
import { type EventIdentity, type EventRecord, ownProperty, renderScopes } from '../../event/event.ts';
import { toJson } from '../../event/json.ts';
import { memoizeByObject } from '../../event/memoize.ts';
import type { OtelScope, PreciseTime } from '../../event/otel-fields.ts';
import type { Value } from '../../event/value.ts';

export const templateAttribute: string = 'message_template.text';

/**
 * Returns the attributes that an OTLP record has in addition to the event's properties and template. An attribute is
 * omitted if the event has a property of the same name.
 */
export function extraAttributes(
  event: EventRecord,
  identity: EventIdentity | undefined,
): [string, Value][] | undefined {
  const { error, shared } = event;
  if (!error && !identity && shared.labels.length === 0) return undefined;
  const attributes: [string, Value][] = [];
  if (identity?.id !== undefined) attributes.push(['event.id', identity.id]);
  if (shared.labels.length > 0) attributes.push(['scopes', renderScopes(shared)]);
  if (error) {
    attributes.push(
      ['exception.type', error.type],
      ['exception.message', error.message],
      ['exception.stacktrace', errorText(error)],
    );
  }
  return attributes.filter(([name]) => ownProperty(event, name) === undefined);
}

/**
 * Returns the time of an event's record. Unless the Logs API gave them, the nanoseconds are not measured: they keep the
 * events in order and within their spans.
 */
export function timeOf({ timestamp, ordinal, lag, otel }: EventRecord): PreciseTime {
  if (otel?.nanoseconds !== undefined) return [timestamp, otel.nanoseconds];
  if (!lag) return [timestamp, Math.min(ordinal, 999_999)];
  const milliseconds = Math.ceil(lag / 1e6);
  return [timestamp - milliseconds, milliseconds * 1e6 - lag];
}

export function fitsInt64(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

/** A library may ask for a new logger for each record, so scopes are compared by content. */
const scopeText = memoizeByObject((scope: OtelScope) => toJson(scope));

function hasSameScope(one: EventRecord, other: EventRecord): boolean {
  if (one.category !== other.category) return false;
  const scope = one.otel?.scope;
  const otherScope = other.otel?.scope;
  return scope && otherScope ? scopeText(scope) === scopeText(otherScope) : scope === otherScope;
}

type Run = [EventRecord, ...EventRecord[]];

/**
 * Splits a batch into runs of consecutive events with the same resource, and those into runs with the same
 * instrumentation scope. Grouping in this way keeps the events in order, which sorting would not.
 */
export function runsOf(events: readonly EventRecord[]): [Run, ...Run[]][] {
  const resources: [Run, ...Run[]][] = [];
  let run: Run | undefined;
  for (const event of events) {
    if (!run || run[0].resource !== event.resource) resources.push([(run = [event])]);
    else if (hasSameScope(run[0], event)) run.push(event);
    else resources.at(-1)?.push((run = [event]));
  }
  return resources;
}
