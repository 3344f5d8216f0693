import { type EventParts, EventRecord } from '../event/event.ts';
import type { Limits } from '../event/limits.ts';
import { overlay, memoizeByProperties, type SharedProperties, without } from '../event/shared-properties.ts';
import type { SharedRedactor } from '../global/interface.ts';
import { enrich, type Enricher } from './enrich.ts';
import { type Filter, passesAll } from './filter.ts';
import type { LevelRule } from './level-rules.ts';
import { prepareRequest } from './prepare-request.ts';
import { redactOtelFields } from './redact-otel-fields.ts';
import { decideLevel, type Group, type Route } from './route.ts';
import type { Sampler } from './sampler.ts';

/** What a configuration's options compile to. */
export interface PipelineSettings {
  readonly rules: readonly LevelRule[];
  readonly routes: readonly Route[];
  readonly properties: SharedProperties;
  readonly enrichers: readonly Enricher[];
  readonly filters: readonly Filter[];
  readonly redactor: SharedRedactor | undefined;
  readonly sampler: Sampler | undefined;
  readonly limits: Limits;
}

/** An event before redaction. The pipeline owns the object, and may change it. */
export type Draft = { -readonly [Part in keyof EventParts]: EventParts[Part] };

/**
 * Everything between a log call and the sinks: `prepare` redacts, enriches and filters an event, and `dispatch` writes
 * it to the sinks. A pipeline is immutable, so a new configuration builds a new one.
 */
export class Pipeline {
  readonly settings: PipelineSettings;
  /** Adds the configuration's static properties to a set and redacts the result. It runs once for each set. */
  private readonly prepareShared: (shared: SharedProperties) => SharedProperties;

  constructor(settings: PipelineSettings) {
    const { properties, redactor } = settings;
    this.settings = settings;
    this.prepareShared = memoizeByProperties((shared) => {
      const all = overlay(properties, shared);
      return redactor ? redactor.properties(all) : all;
    });
  }

  /** Returns the lowest severity that each route takes from a category. */
  thresholdsOf(category: string): number[] {
    return this.settings.routes.map((route) => decideLevel(route, this.settings.rules, category).severity);
  }

  /** Redacts, enriches and filters. Returns the event as sinks will see it, or `undefined` if a filter dropped it. */
  prepare(draft: Draft): EventRecord | undefined {
    const { settings } = this;
    const { enrichers, filters, redactor } = settings;
    const scoped = draft.shared;
    const { names, values } = draft;
    const hasGaps = values.length < names.length || values.includes(undefined);
    const ownNames = hasGaps ? names.filter((_, index) => values[index] !== undefined) : names;
    draft.shared = without(this.prepareShared(scoped), ownNames);
    if (draft.request) draft.request = prepareRequest(draft.request, settings);
    if (redactor) {
      redactor.templateValues(draft);
      if (draft.error) draft.error = redactor.error(draft.error);
      if (draft.otel) draft.otel = redactOtelFields(draft.otel, redactor);
    }
    let event = new EventRecord(draft);
    if (enrichers.length > 0) event = enrich(event, enrichers, settings, (name) => !scoped.entries.has(name));
    return passesAll(filters, event) ? event : undefined;
  }

  /** Writes an event to each route whose threshold it reaches and whose filters it passes. */
  dispatch(event: EventRecord, thresholds: readonly number[]): void {
    const { routes } = this.settings;
    let prepared: Map<Group, EventRecord | undefined> | undefined;
    for (let index = 0; index < routes.length; index++) {
      const route = routes[index] as Route;
      if (event.severity < (thresholds[index] as number)) continue;
      const routed = route.group ? this.prepareForGroup(route.group, event, (prepared ??= new Map())) : event;
      if (routed && passesAll(route.filters, routed)) route.safeSink.write(routed);
    }
  }

  /**
   * Returns the event as a group's sinks see it. `prepared` caches the result, so that a group enriches and filters
   * once however many sinks it has.
   */
  private prepareForGroup(
    group: Group,
    event: EventRecord,
    prepared: Map<Group, EventRecord | undefined>,
  ): EventRecord | undefined {
    if (prepared.has(group)) return prepared.get(group);
    const { settings } = this;
    let routed = group.parent ? this.prepareForGroup(group.parent, event, prepared) : event;
    const isStatic = (name: string): boolean =>
      settings.properties.entries.get(name) === event.shared.entries.get(name);
    if (routed && group.enrichers.length > 0) routed = enrich(routed, group.enrichers, settings, isStatic);
    if (routed && !passesAll(group.filters, routed)) routed = undefined;
    prepared.set(group, routed);
    return routed;
  }
}
