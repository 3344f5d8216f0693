import type { Attributes, Exception, Link, Span, SpanStatus, TimeInput } from '@opentelemetry/api';
import { memoizeByObject } from '../../src/event/memoize.ts';
import { nameOf, validTime } from '../../src/logger/span-input.ts';
import { reportSpanError, setEachAttribute } from '../../src/logger/start-span.ts';
import { type RecordedSpan, repairSpan } from './repair-span.ts';
import { endTimeOf, refineStart, type SdkTimes } from './span-times.ts';

/** The SDK does not export its span class, so this describes it. */
interface SdkSpan {
  setAttribute(key: string, value: unknown): this;
  setAttributes(attributes: Attributes): this;
  addEvent(name: string, attributesOrTime?: Attributes | TimeInput, time?: TimeInput): this;
  addLink(link: Link): this;
  addLinks(links: Link[]): this;
  setStatus(status: SpanStatus): this;
  updateName(name: string): this;
  recordException(exception: Exception, time?: TimeInput): void;
  end(time?: TimeInput): void;
}

interface SpanClass {
  new (): SdkSpan;
  readonly prototype: SdkSpan;
}

/** Turns a span of the SDK into one whose methods never throw, and which is well-formed when processors receive it. */
export function guardSpan(span: Span): Span {
  if (!span.isRecording()) return span;
  refineStart(span as SdkTimes);
  return Object.setPrototypeOf(span, safeSubclassOf(span.constructor as SpanClass).prototype) as Span;
}

const safeSubclassOf = memoizeByObject(
  (Base: SpanClass): SpanClass =>
    class SafeSpan extends Base {
      override setAttribute(key: string, value: unknown): this {
        try {
          super.setAttribute(key, value);
        } catch (error) {
          reportSpanError('setAttribute', error);
        }
        return this;
      }

      override setAttributes(attributes: Attributes): this {
        try {
          super.setAttributes(attributes);
        } catch (error) {
          reportSpanError('setAttributes', error);
          setEachAttribute(this as unknown as Span, attributes);
        }
        return this;
      }

      override addEvent(name: string, second?: Attributes | TimeInput, time?: TimeInput): this {
        guard('addEvent', () => {
          const isTime = typeof second === 'number' || second instanceof Date || Array.isArray(second);
          super.addEvent(nameOf(name), isTime ? validTime(second) : second, validTime(time));
        });
        return this;
      }

      override addLink(link: Link): this {
        guard('addLink', () => super.addLink(link));
        return this;
      }

      override addLinks(links: Link[]): this {
        guard('addLinks', () => super.addLinks(links));
        return this;
      }

      override setStatus(status: SpanStatus): this {
        guard('setStatus', () => super.setStatus(status));
        return this;
      }

      override updateName(name: string): this {
        return super.updateName(nameOf(name));
      }

      override recordException(exception: Exception, time?: TimeInput): void {
        guard('recordException', () => super.recordException(exception, time));
      }

      override end(time?: TimeInput): void {
        const span = this as unknown as Span & RecordedSpan;
        if (span.isRecording()) guard('end', () => repairSpan(span));
        guard('end', () => super.end(span.isRecording() ? endTimeOf(span as SdkTimes, validTime(time)) : undefined));
      }
    },
);

function guard(method: string, call: () => unknown): void {
  try {
    call();
  } catch (error) {
    reportSpanError(method, error);
  }
}
