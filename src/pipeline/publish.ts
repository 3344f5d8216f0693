import type { Context } from '@opentelemetry/api';
import { otel } from '../context/otel.ts';
import { scopeOf } from '../context/scope.ts';
import { debugBufferOf } from './debug-buffer.ts';
import type { Draft } from './pipeline.ts';
import { type LevelCache, subscribersTaking } from './level-cache.ts';
import { stamp } from './stamp.ts';

/** Returns whether a sink, a subscriber or a debug buffer wants an event of this severity from the running code. */
export function isEnabled(cache: LevelCache, severity: number): boolean {
  if (severity >= cache.lowestSinkSeverity) return true;
  if (severity < cache.enabledSeverity) return false;
  if (cache.host) return cache.host.isEnabled(cache.category, severity);
  if (severity >= cache.lowestSubscriberSeverity && subscribersTaking(cache, severity).length > 0) return true;
  return debugBufferOf(otel().context.active())?.wants(severity) === true;
}

/** Redacts, enriches and filters an event, and then hands it to the subscribers, the sinks and the debug buffer. */
export function publish(cache: LevelCache, draft: Draft, active: Context): void {
  const { host, pipeline } = cache;
  // A host stamps its guests' events again, which puts the events of all copies on one timeline.
  stamp(draft, active);
  if (host) {
    host.emit(draft);
    return;
  }
  draft.request = scopeOf(active)?.operation?.request;
  const event = pipeline.prepare(draft);
  if (!event) return;
  const { severity } = event;
  if (severity >= cache.lowestSubscriberSeverity) {
    for (const subscriber of subscribersTaking(cache, severity)) subscriber.write(event);
  }
  const { sampler } = pipeline.settings;
  if (severity >= cache.lowestSinkSeverity && (!sampler || sampler.keeps(event))) {
    pipeline.dispatch(event, cache.thresholds);
  }
  // Buffered events are not sampled, because a failed operation needs all of them.
  const buffer = severity < cache.bufferedBelow ? debugBufferOf(active) : undefined;
  if (buffer?.wants(severity)) buffer.add(event);
}
