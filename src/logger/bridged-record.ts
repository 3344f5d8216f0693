import { Capture, type View } from '../event/capture.ts';
import { truncate } from '../event/truncate.ts';
import type { EventIdentity } from '../event/event.ts';
import { type Limits, maxProgramTextBytes } from '../event/limits.ts';
import type { OtelFields } from '../event/otel-fields.ts';
import { literalTemplate } from '../event/template.ts';
import type { Value } from '../event/value.ts';
import type { BoundArguments } from './bind-arguments.ts';

/** A record that a bridge received from another logging library. */
export interface BridgedRecord {
  /** The rendered message. Braces in it are plain text. */
  readonly text: string;
  readonly fields: object;
  /** The event's error. If it is missing, the first error among the fields is used. */
  readonly error?: unknown;
  /** Milliseconds since 1970. The default is the current time. */
  readonly timestamp?: number;
  readonly identity?: EventIdentity;
  readonly otel?: OtelFields;
  readonly view?: View;
}

export function bindBridged(record: BridgedRecord, limits: Limits, usedBytes: number): BoundArguments {
  const capture = new Capture(limits, usedBytes, record.view);
  const error = record.error === undefined || record.error === null ? undefined : capture.error(record.error);
  const parsed = literalTemplate(truncate(record.text, maxProgramTextBytes(limits)).toWellFormed());
  const fields = new Map<string, Value>();
  capture.properties(record.fields, (name, value) => fields.set(name, value));
  return {
    parsed,
    names: [...fields.keys()],
    values: [...fields.values()],
    error: error ?? capture.firstError,
    ownSize: capture.size + parsed.text.length,
  };
}
