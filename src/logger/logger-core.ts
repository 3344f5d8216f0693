import { ambientProperties, traceIdsOf } from '../context/ambient.ts';
import { otel } from '../context/otel.ts';
import type { EventIdentity } from '../event/event.ts';
import { type Level, severityOf } from '../event/level.ts';
import type { Limits } from '../event/limits.ts';
import { noProperties, overlay, type SharedProperties } from '../event/shared-properties.ts';
import { activity } from '../global/registry.ts';
import { isEnabled, publish } from '../pipeline/publish.ts';
import { type LevelCache, levelCacheOf } from '../pipeline/level-cache.ts';
import { runtime } from '../pipeline/runtime.ts';
import { describeError, report } from '../pipeline/self-log.ts';
import { bindArguments, type BoundArguments } from './bind-arguments.ts';
import { bindBridged, type BridgedRecord } from './bridged-record.ts';
import { callSiteOf, withCallSite } from './call-site.ts';

/** How deeply log calls may nest through getters, enrichers, filters and sinks that log. */
const maxDepth = 3;

/** Turns log calls into events and publishes them. Loggers, `defineEvents` and the bridges are thin layers over it. */
export class LoggerCore {
  readonly category: string;
  /** The properties that `child` bound. */
  readonly bound: SharedProperties;
  levelCache: LevelCache;
  /** The context's properties at the last call, and the result of merging `bound` into them. */
  private lastAmbient: SharedProperties = noProperties;
  private lastShared: SharedProperties;

  constructor(category: string, bound: SharedProperties) {
    this.category = category;
    this.bound = bound;
    this.lastShared = bound;
    this.levelCache = levelCacheOf(category);
  }

  isEnabled(severity: number): boolean {
    if (this.levelCache.enabledSeverity === 0) this.levelCache = levelCacheOf(this.category);
    return isEnabled(this.levelCache, severity);
  }

  /** Logs a call, and never throws. The arguments are spread so that a disabled call need not build an array. */
  emit(level: Level, identity: EventIdentity | undefined, ...args: unknown[]): void {
    if (this.isEnabled(severityOf[level])) this.logSafely(level, identity, args, undefined);
  }

  /** Logs a record from another logging library, and never throws. */
  emitBridged(level: Level, record: BridgedRecord): void {
    if (this.isEnabled(severityOf[level])) this.logSafely(level, record.identity, [], record);
  }

  private logSafely(
    level: Level,
    identity: EventIdentity | undefined,
    args: readonly unknown[],
    bridged: BridgedRecord | undefined,
  ): void {
    if (activity.logDepth >= maxDepth) {
      report(
        'An event was dropped because log calls nested too deeply. Do not log from enrichers, filters or getters.',
      );
      return;
    }
    activity.logDepth++;
    try {
      this.log(level, identity, args, bridged);
    } catch (error) {
      report(`An event of "${this.category}" could not be logged: ${describeError(error)}`, 'emit');
    } finally {
      activity.logDepth--;
    }
  }

  private log(
    level: Level,
    identity: EventIdentity | undefined,
    args: readonly unknown[],
    bridged: BridgedRecord | undefined,
  ): void {
    const { levelCache } = this;
    const active = otel().context.active();
    const shared = this.sharedWith(ambientProperties(active));
    const { limits } = levelCache.pipeline.settings;
    const { parsed, names, values, error, ownSize } = bridged
      ? bindBridged(bridged, limits, shared.size)
      : bindCall(args, level, limits, shared.size);
    // `publish` sets `ordinal`, `lag` and `request`. They are listed so that the object's shape never changes.
    const draft = {
      timestamp: bridged?.timestamp ?? Date.now(),
      ordinal: 0,
      lag: 0,
      level,
      category: this.category,
      parsed,
      names,
      values,
      shared,
      error,
      identity,
      trace: traceIdsOf(active),
      resource: runtime.resource(),
      ownSize,
      request: undefined,
      otel: bridged?.otel,
    };
    publish(levelCache, draft, active);
  }

  private sharedWith(ambient: SharedProperties): SharedProperties {
    if (this.bound === noProperties) return ambient;
    if (ambient !== this.lastAmbient) [this.lastAmbient, this.lastShared] = [ambient, overlay(ambient, this.bound)];
    return this.lastShared;
  }
}

function bindCall(args: readonly unknown[], level: Level, limits: Limits, usedBytes: number): BoundArguments {
  const site = callSiteOf(args);
  const bound = bindArguments(site ? args.slice(0, -1) : args, level, limits, usedBytes);
  return site ? withCallSite(bound, site) : bound;
}
