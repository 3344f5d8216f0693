import type { CapturedError } from './captured-error.ts';
import { type EventIdentity, mergeIdentity } from './event-id.ts';
import { type Level, severityOf } from './level.ts';
import type { OtelFields } from './otel-fields.ts';
import { renderMessage } from './render.ts';
import type { Resource } from './resource.ts';
import { type EventRequest, serilogProperty } from './serilog-names.ts';
import type { SharedProperties } from './shared-properties.ts';
import type { Template } from './template.ts';
import { type Properties, setProperty, type Value } from './value.ts';

export type { EventIdentity };

/** A log event. Sinks, filters and enrichers may read it and keep it, but must not change it. */
export interface LogEvent {
  /** Milliseconds since 1970. */
  readonly timestamp: number;
  readonly level: Level;
  /** The level as an OpenTelemetry severity number. */
  readonly severity: number;
  readonly category: string;
  readonly template: string;
  /** The template with its holes filled, and strings unquoted. It is rendered when it is first read. */
  readonly message: string;
  /**
   * The values from the call, the child logger, the scopes and the enrichers. The object is built when it is first
   * read.
   */
  readonly properties: Properties;
  /** The rendered text of each scope that was opened with a template, outermost first. */
  readonly scopes: readonly string[];
  readonly error: CapturedError | undefined;
  /** The ID from `defineEvents`, or else from an `EventId` property that is a number or `{ Id, Name }`. */
  readonly eventId: number | undefined;
  readonly eventName: string | undefined;
  readonly traceId: string | undefined;
  readonly spanId: string | undefined;
  readonly traceFlags: number | undefined;
  readonly resource: Resource;
  /**
   * Returns one property, without building all of `properties`. If there is none of that name, Serilog's names such as
   * `RequestPath` and `CorrelationId` resolve as they do in a filter.
   */
  get(name: string): Value | undefined;
}

export interface TraceIds {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
}

/** The stored fields of an event. They also pass between releases, as `SharedEvent` in `src/global/interface.ts`. */
export interface EventParts {
  readonly timestamp: number;
  /** The event's position among those of the same millisecond. OTLP adds it to the timestamp as nanoseconds. */
  readonly ordinal: number;
  /** The nanoseconds that OTLP takes off the timestamp, so that the event lies within a span whose clock is behind. */
  readonly lag?: number | undefined;
  readonly level: Level;
  readonly category: string;
  readonly parsed: Template;
  /** The event's own property names. The array starts with `parsed.names`, and is often that same array. */
  readonly names: readonly string[];
  /**
   * The values, in the order of `names`. One that is missing or `undefined` was not passed, or redaction removed it.
   */
  readonly values: readonly (Value | undefined)[];
  /** The properties from scopes, child loggers and baggage, without those that the event's own values override. */
  readonly shared: SharedProperties;
  readonly error: CapturedError | undefined;
  readonly identity: EventIdentity | undefined;
  readonly trace: TraceIds | undefined;
  readonly resource: Resource;
  /** The approximate size in bytes of `values`, `error` and the template. */
  readonly ownSize: number;
  readonly request?: EventRequest | undefined;
  readonly otel?: OtelFields | undefined;
}

/** Marks the prototype of every copy's `EventRecord`, since `instanceof` fails between copies of the package. */
export const recordMark: unique symbol = Symbol.for('spanlog.v1.eventRecord');

/** The approximate size in bytes of an event without its values. */
const emptyEventBytes = 128;

/**
 * The implementation of `LogEvent`. Spanlog's formats read its parts directly, so that they can cache what they encode.
 */
export class EventRecord implements LogEvent, EventParts {
  declare readonly timestamp: number;
  declare readonly ordinal: number;
  declare readonly lag: number | undefined;
  declare readonly level: Level;
  declare readonly severity: number;
  declare readonly category: string;
  declare readonly parsed: Template;
  declare readonly names: readonly string[];
  declare readonly values: readonly (Value | undefined)[];
  declare readonly shared: SharedProperties;
  declare readonly error: CapturedError | undefined;
  declare readonly identity: EventIdentity | undefined;
  declare readonly trace: TraceIds | undefined;
  declare readonly resource: Resource;
  declare readonly ownSize: number;
  declare readonly request: EventRequest | undefined;
  declare readonly otel: OtelFields | undefined;
  declare private rendered: string | undefined;
  declare private merged: Properties | undefined;

  constructor(parts: EventParts) {
    this.timestamp = parts.timestamp;
    this.ordinal = parts.ordinal;
    this.lag = parts.lag;
    this.level = parts.level;
    this.severity = severityOf[parts.level];
    this.category = parts.category;
    this.parsed = parts.parsed;
    this.names = parts.names;
    this.values = parts.values;
    this.shared = parts.shared;
    this.error = parts.error;
    this.identity = parts.identity;
    this.trace = parts.trace;
    this.resource = parts.resource;
    this.ownSize = parts.ownSize;
    this.request = parts.request;
    this.otel = parts.otel;
    this.rendered = undefined;
    this.merged = undefined;
  }

  get [recordMark](): true {
    return true;
  }

  get template(): string {
    return this.parsed.text;
  }

  get message(): string {
    return (this.rendered ??= renderMessage(this.parsed, this.values));
  }

  get properties(): Properties {
    if (this.merged) return this.merged;
    const merged: Record<string, Value> = {};
    for (const [index, name] of this.names.entries()) {
      const value = this.values[index];
      if (value !== undefined) setProperty(merged, name, value);
    }
    for (const [name, value] of this.shared.entries) setProperty(merged, name, value);
    return (this.merged = merged);
  }

  get scopes(): readonly string[] {
    return renderScopes(this.shared);
  }

  get eventId(): number | undefined {
    return identityOf(this)?.id;
  }

  get eventName(): string | undefined {
    return identityOf(this)?.name;
  }

  get traceId(): string | undefined {
    return this.trace?.traceId;
  }

  get spanId(): string | undefined {
    return this.trace?.spanId;
  }

  get traceFlags(): number | undefined {
    return this.trace?.traceFlags;
  }

  /** The approximate size of the event's data in bytes, by which batches are filled. */
  get size(): number {
    return emptyEventBytes + this.ownSize + this.shared.size;
  }

  get(name: string): Value | undefined {
    const own = ownProperty(this, name);
    return own === undefined ? serilogProperty(this, name) : own;
  }

  /** Returns a copy with some parts replaced. */
  with(changes: Partial<EventParts>): EventRecord {
    return new EventRecord({ ...(this as EventParts), ...changes });
  }

  toJSON(): Omit<LogEvent, 'get' | 'resource' | 'severity'> {
    const { timestamp, level, category, template, message, properties, scopes, error } = this;
    const { eventId, eventName, traceId, spanId, traceFlags } = this;
    const ids = { eventId, eventName, traceId, spanId, traceFlags };
    return { timestamp, level, category, template, message, properties, scopes, error, ...ids };
  }
}

/** Returns a property that the event really has, without resolving Serilog's names. */
export function ownProperty({ names, values, shared }: EventParts, name: string): Value | undefined {
  const index = names.indexOf(name);
  const own = index < 0 ? undefined : values[index];
  return own === undefined ? shared.entries.get(name) : own;
}

/**
 * Returns the event's ID and name. The `EventId` property is looked up here, so that a log call does not pay for it.
 */
export function identityOf(event: EventParts): EventIdentity | undefined {
  return mergeIdentity(event.identity, ownProperty(event, 'EventId'));
}

export function renderScopes(shared: SharedProperties): string[] {
  return shared.labels.map((label) => renderMessage(label.template, label.values));
}
