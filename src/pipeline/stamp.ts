import type { Context, HrTime } from '@opentelemetry/api';
import { otel } from '../context/otel.ts';
import type { PreciseTime } from '../event/otel-fields.ts';
import { nextNanoseconds } from '../event/timeline.ts';
import { privateName } from '../global/module-state.ts';
import { performance } from '../global/timers.ts';
import type { Draft } from './pipeline.ts';

/** A span of the SDK that `register` started has this key. It holds the time before which the span must not end. */
export const earliestEndKey: unique symbol = Symbol.for(privateName('earliestEnd'));

/** The fields in which a recording span of SDK 2 or 3 keeps its clock. Any other span lacks them. */
export interface TimedSpan {
  startTime?: HrTime;
  readonly ended?: boolean;
  readonly _performanceStartTime?: number;
  readonly _startTimeProvided?: boolean;
  [earliestEndKey]?: PreciseTime | undefined;
}

/** A span's clock that is further behind than this has missed a change of the system's time, and is not followed. */
const maxLagMs = 1000;

/**
 * Sets an event's time below the millisecond, so that it follows the earlier events and lies within the active span.
 */
export function stamp(draft: Draft, active: Context): void {
  const { timestamp } = draft;
  const span = draft.trace && (otel().trace.getSpan(active) as TimedSpan | undefined);
  const isOwn = span !== undefined && earliestEndKey in span;
  const wanted = draft.otel?.nanoseconds ?? (span && !isOwn ? offsetInto(span, timestamp) : 0);
  const nanoseconds = nextNanoseconds(timestamp, wanted);
  draft.ordinal = nanoseconds > 0 ? nanoseconds : 0;
  draft.lag = nanoseconds < 0 ? -nanoseconds : 0;
  if (!isOwn) return;
  // A bridged record may be dated in the past or the future, which says nothing about the span.
  const latest = span[earliestEndKey]?.[0] ?? 0;
  if (timestamp === latest || (timestamp > latest && timestamp <= Date.now()))
    span[earliestEndKey] = [timestamp, draft.ordinal];
}

/**
 * Returns the nanoseconds that move a timestamp into a span of the app's own SDK. Such a span starts at `Date.now()`,
 * which is rounded down, and adds a monotonic duration, so its clock is up to a millisecond behind.
 */
function offsetInto(span: TimedSpan, timestamp: number): number {
  const { startTime, _performanceStartTime: startedAt } = span;
  if (!startTime || startedAt === undefined || span._startTimeProvided || span.ended) return 0;
  const startMs = startTime[0] * 1000 - timestamp + startTime[1] / 1e6;
  if (startMs >= 0) return startMs < 1 ? Math.ceil(startMs * 1e6) : 0;
  const nowMs = startMs + performance.now() - startedAt;
  return nowMs < 0 && nowMs > -maxLagMs && nowMs >= startMs ? Math.floor(nowMs * 1e6) : 0;
}
