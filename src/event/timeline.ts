// A log call reads only `Date.now()`, but OTLP has nanoseconds. The digits below a millisecond are therefore counted:
// an event comes one nanosecond after whatever came last, be that an event or the start or end of a span.

import { moduleState } from '../global/module-state.ts';

/** The latest time that was given out. The nanoseconds are negative if it was moved back into a span. */
interface Position {
  milliseconds: number;
  nanoseconds: number;
}

/** Records that a bridge dated in the past or the future are counted apart, so that they do not disturb the others. */
const { present, other } = moduleState('timeline', (): Record<'present' | 'other', Position> => ({
  present: { milliseconds: 0, nanoseconds: -1 },
  other: { milliseconds: 0, nanoseconds: -1 },
}));

/**
 * Returns the nanoseconds to add to a timestamp so that it comes after every earlier call's time. The result is at
 * least `wanted`, which may be negative.
 */
export function nextNanoseconds(timestamp: number, wanted: number): number {
  const position = timestamp === present.milliseconds || isPresent(timestamp) ? present : other;
  const elapsed = timestamp - position.milliseconds;
  const next = elapsed === 0 ? position.nanoseconds + 1 : elapsed > 0 ? position.nanoseconds + 1 - elapsed * 1e6 : 0;
  position.milliseconds = timestamp;
  // `| 0` lets V8 store the result as a small integer.
  return (position.nanoseconds = Math.min(Math.max(next, wanted), 999_999) | 0);
}

/** A timestamp before the latest one belongs to the present only if the clock was set back. */
function isPresent(timestamp: number): boolean {
  const now = Date.now();
  return timestamp === now || (timestamp > present.milliseconds && timestamp < now);
}
