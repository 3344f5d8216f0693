import type { CapturedError } from '../../event/captured-error.ts';
import type { Level } from '../../event/level.ts';
import { serilogProperty } from '../../event/serilog-names.ts';
import { isOwn } from '../../event/value.ts';
import type { ExpressionEvent } from '../../expression/compile.ts';
import { type Attributes, correlationIdOf, type ReceivedError, type ReceivedRecord, type Value } from '../records.ts';

/**
 * A stored record in the form that searches read. The fields that every search needs are copied here once, so that a
 * scan of the store is monomorphic and allocates no objects. A span is treated as an event whose message is the span's
 * name.
 */
export class Entry implements ExpressionEvent {
  /** The record's position in order of arrival, starting at 1. */
  readonly id: number;
  readonly record: ReceivedRecord;
  readonly isLog: boolean;
  readonly timestamp: number;
  readonly level: Level;
  readonly service: string;
  readonly category: string;
  readonly message: string;
  readonly template: string;
  readonly properties: Attributes;
  readonly error: CapturedError | undefined;
  readonly traceId: string | undefined;
  readonly spanId: string | undefined;
  readonly correlationId: string | undefined;
  /** All the text that a word search looks in, in lower case. */
  readonly text: string;

  constructor(id: number, record: ReceivedRecord) {
    const isLog = record.type === 'log';
    const error = isLog ? record.error : record.events.find((event) => event.error)?.error;
    this.id = id;
    this.record = record;
    this.isLog = isLog;
    this.timestamp = record.time;
    this.level = isLog ? record.level : record.status === 'error' ? 'error' : 'info';
    this.service = record.service;
    this.category = record.category;
    this.message = isLog ? record.message || record.template || record.eventName || '' : record.name;
    this.template = (isLog ? record.template : undefined) ?? this.message;
    this.properties = isLog ? record.properties : record.attributes;
    this.error = error && captured(error);
    this.traceId = record.traceId;
    this.spanId = record.spanId;
    this.correlationId = correlationIdOf(record);

    const parts = [this.message, this.service, this.category, this.traceId, this.spanId, this.eventName];
    parts.push(error?.type, error?.message, error?.stack, isLog ? record.scopes.join('\n') : record.statusMessage);
    collectText(this.properties, parts);
    this.text = parts.join('\n').toLowerCase();
  }

  get eventId(): number | undefined {
    return this.record.type === 'log' ? this.record.eventId : undefined;
  }

  get eventName(): string | undefined {
    return this.record.type === 'log' ? this.record.eventName : undefined;
  }

  /**
   * Returns a property or, failing that, a resource attribute or one of Serilog's names. The name `Scope` returns the
   * scopes, as in CLEF.
   */
  get(name: string): Value | undefined {
    if (isOwn(this.properties, name)) return this.properties[name];
    if (name === 'service.name') return this.service;
    const { record } = this;
    if (name === 'Scope' && record.type === 'log' && record.scopes.length > 0) return record.scopes;
    return isOwn(record.resource, name) ? record.resource[name] : (serilogProperty(this, name) as Value | undefined);
  }
}

function captured({ type = '', message = '', stack = '' }: ReceivedError): CapturedError {
  return { type, message, stack };
}

function collectText(value: Value, parts: (string | undefined)[]): void {
  if (value === null) return;
  if (typeof value !== 'object') parts.push(String(value));
  else for (const item of Object.values(value)) collectText(item, parts);
}
