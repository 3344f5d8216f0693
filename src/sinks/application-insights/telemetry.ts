import type { LogEvent } from '../../event/event.ts';
import { serilogNameOf } from '../../event/level.ts';
import { plainStyle, renderValue } from '../../event/render.ts';
import type { Value } from '../../event/value.ts';
import { serilogProperties } from '../../format/serilog-json.ts';
import { ignoreRejection } from '../../pipeline/self-log.ts';
import { tagProperties } from './operation.ts';

/** One telemetry item for Application Insights. Its time and severity come from the log event. */
export interface Telemetry {
  /** The kind of telemetry, which decides the table that the item appears in. */
  readonly type: 'trace' | 'event' | 'exception' | 'metric';
  /** The message of a `trace` item. The default is the log event's message. */
  readonly message?: string;
  /** The name of an `event` or `metric` item. The default is the log event's template. */
  readonly name?: string;
  /** The value of a `metric` item, which must be a finite number. */
  readonly value?: number;
  /** The values that appear under `customDimensions`. */
  readonly properties?: Readonly<Record<string, Value | undefined>>;
  /** The numbers that appear under `customMeasurements`. */
  readonly measurements?: Readonly<Record<string, number>>;
  /** Context tags, such as `ai.user.id`. They override the tags that are derived from the log event. */
  readonly tags?: Readonly<Record<string, string | undefined>>;
}

/**
 * A function that converts a log event to one or more telemetry items, or returns nothing to skip the event. `standard`
 * is the item that the `traces` converter would send.
 *
 * The function runs during the log call, and again if the event is read from a spool. If it throws, `standard` is sent.
 */
export type TelemetryConverter = (
  event: LogEvent,
  standard: Telemetry,
) => Telemetry | readonly Telemetry[] | undefined | null;

/**
 * Returns the built-in telemetry for an event. It has the properties that Serilog's sink sends, which include the
 * message and the level if the telemetry type has no field for them. A property that sets a context tag is not
 * repeated.
 */
export function standardTelemetry(event: LogEvent, wanted: 'trace' | 'event'): Telemetry {
  const type = event.error ? 'exception' : wanted;
  const inTags = [...tagProperties(event).values()];
  const others = Object.entries(serilogProperties(event)).filter(([name]) => !inTags.includes(name));
  const properties = {
    MessageTemplate: event.template,
    ...(type !== 'trace' && { RenderedMessage: event.message }),
    ...(type === 'event' && { LogLevel: serilogNameOf[event.level] }),
    ...Object.fromEntries(others),
  };
  return { type, properties };
}

/**
 * Runs the user's converter. Unless the event is skipped, an event with an error always yields an exception item.
 * Throws if the converter throws or returns something invalid.
 */
export function convertedTelemetry(event: LogEvent, converter: TelemetryConverter): readonly Telemetry[] {
  const standard = standardTelemetry(event, 'trace');
  const result = converter(event, standard);
  ignoreRejection(result);
  const items = [result].flat().filter((item): item is Telemetry => Boolean(item));
  if (!items.every(({ type }) => ['trace', 'event', 'exception', 'metric'].includes(type)))
    throw new TypeError('it must return nothing, or objects whose type is trace, event, exception or metric');
  if (!event.error || items.length === 0 || items.some(({ type }) => type === 'exception')) return items;
  const at = items.findIndex(({ type }) => type !== 'metric');
  return at < 0 ? [...items, standard] : items.with(at, { ...items[at], type: 'exception' });
}

let hostName: string | undefined;

/** Returns an event's context tags. The role and instance are named as Microsoft's exporter names them for spans. */
export function tagsOf(event: LogEvent): Record<string, string | undefined> {
  const textOf = (...values: (Value | undefined)[]): string | undefined => {
    const value = values.find((each) => each !== undefined && each !== null && each !== '');
    return value === undefined ? undefined : renderValue(value, undefined, plainStyle);
  };
  const { resource } = event;
  const role = [textOf(resource['service.namespace']), textOf(resource['service.name'])];
  return {
    'ai.operation.id': event.traceId,
    'ai.operation.parentId': event.spanId,
    'ai.application.ver': textOf(resource['service.version']),
    'ai.cloud.role': role.filter(Boolean).join('.'),
    'ai.cloud.roleInstance':
      textOf(resource['k8s.pod.name'], resource['service.instance.id'], resource['host.name']) ??
      (hostName ??= process.getBuiltinModule('node:os').hostname()),
    'ai.user.authUserId': textOf(event.get('enduser.id')),
    'ai.session.id': textOf(event.get('session.id')),
    ...Object.fromEntries([...tagProperties(event)].map(([tag, name]) => [tag, textOf(event.get(name))])),
  };
}
