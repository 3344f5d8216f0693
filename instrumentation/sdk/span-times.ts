// The SDK starts a span at `Date.now()`, which is rounded down, and ends it a monotonic duration later. Each span's
// clock is therefore behind by its own part of a millisecond, and no order of log lines could fit them all. This file
// puts the spans on the timeline of the events, without changing their durations.

import type { HrTime, TimeInput } from '@opentelemetry/api';
import { memoizeLast } from '../../src/event/memoize.ts';
import type { PreciseTime } from '../../src/event/otel-fields.ts';
import { nextNanoseconds } from '../../src/event/timeline.ts';
import { performance } from '../../src/global/timers.ts';
import { earliestEndKey, type TimedSpan } from '../../src/pipeline/stamp.ts';

/** The private members with which SDK 2 and 3 convert a time. Without them, a span keeps the SDK's times. */
export interface SdkTimes extends TimedSpan {
  _performanceOffset?: number;
  _getTime?(time: TimeInput | undefined): HrTime;
}

/** The last microsecond of a millisecond is left for the events that follow. */
const maxNanoseconds = 999_000;

/** Under fake timers the clock stands still, so a measured fraction would mean nothing. */
const isNative = memoizeLast((now: () => number) => now.name === 'now' && String(now).includes('[native code]'));

/** The system's time at which `performance.now()` was zero. It changes when that clock is set. */
let origin = globalThis.performance.timeOrigin || 0;

/** Returns how many milliseconds after `timestamp` a reading of `performance.now()` was taken, from 0 to 1. */
function fractionAt(reading: number, timestamp: number): number {
  const fraction = origin - timestamp + reading;
  if (fraction >= 0 && fraction < 1) return fraction;
  const [before, now, after] = [performance.now(), Date.now(), performance.now()];
  origin = Math.min(Math.max(origin, now - after), now + 1 - before);
  return Math.min(Math.max(origin - timestamp + reading, 0), 1);
}

/** Adds the part of a millisecond that the SDK dropped from a new span's start. A start that the app chose is kept. */
export function refineStart(span: SdkTimes): void {
  const { startTime, _performanceStartTime: startedAt } = span;
  if (!startTime || startedAt === undefined || !span._getTime) return;
  if (span._startTimeProvided || !isNative(Date.now)) {
    span[earliestEndKey] = undefined;
    return;
  }
  const [timestamp] = toPrecise(startTime);
  const measured = Math.floor(fractionAt(startedAt, timestamp) * 1e6);
  const nanoseconds = nextNanoseconds(timestamp, Math.min(measured, maxNanoseconds));
  span.startTime = toHrTime((span[earliestEndKey] = [timestamp, nanoseconds]));
  // The SDK adds this offset to a time that the app gives as a value of `performance.now()`.
  if (span._performanceOffset !== undefined) span._performanceOffset += nanoseconds / 1e6;
}

/**
 * Returns the time at which to end a span. It is later than the SDK's only if the span's last event would lie outside:
 * after the system's time was set forward, or if the end is a whole millisecond and the event falls within that.
 */
export function endTimeOf(span: SdkTimes, given: TimeInput | undefined): TimeInput | undefined {
  const sdkEnd = span._getTime?.(given);
  if (!sdkEnd) return given;
  const [timestamp, nanoseconds] = toPrecise(sdkEnd);
  // This makes the parent's next event follow the span's end.
  if (given === undefined && isNative(Date.now)) nextNanoseconds(timestamp, Math.min(nanoseconds, maxNanoseconds));
  const earliest = span[earliestEndKey];
  if (!earliest) return sdkEnd;
  const isTooEarly = (earliest[0] - timestamp || earliest[1] - nanoseconds) > 0;
  const mayMove = given === undefined || (nanoseconds === 0 && timestamp === earliest[0]);
  return isTooEarly && mayMove ? toHrTime(earliest) : sdkEnd;
}

/** The remainders are found by subtraction, since `%` is slow for numbers that are not small integers. */
function toPrecise(time: HrTime): PreciseTime {
  const milliseconds = Math.floor(time[1] / 1e6);
  return [time[0] * 1000 + milliseconds, time[1] - milliseconds * 1e6];
}

function toHrTime(time: PreciseTime): HrTime {
  const seconds = Math.floor(time[0] / 1000);
  return [seconds, (time[0] - seconds * 1000) * 1e6 + time[1]];
}
