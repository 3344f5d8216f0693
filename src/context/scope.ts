import type { Baggage, Context } from '@opentelemetry/api';
import { noProperties, overlay, type SharedProperties } from '../event/shared-properties.ts';
import { scopeKeyName, type SharedOperation, type SharedScope } from '../global/interface.ts';
import { privateName } from '../global/module-state.ts';
import { contextKey } from './otel.ts';

/** A request, upgrade, message or job. Every scope that is opened while it runs points to it. */
export type Operation = SharedOperation;

/** The result of merging a scope's properties with baggage. It is stale once one of the three inputs has changed. */
export interface BaggageMerge {
  readonly baggage: Baggage;
  readonly scoped: SharedProperties;
  readonly keys: readonly string[];
  readonly properties: SharedProperties;
}

/** The key under which a scope caches its last `BaggageMerge`. */
export const baggageMergeKey: unique symbol = Symbol.for(privateName('baggageMerge'));

const scopeKey = contextKey(scopeKeyName);

/** Past this depth a scope copies its parents' properties and drops the link, so endless nesting uses bounded memory. */
const maxDepth = 100;

/** One level of nested properties. It is stored in the OpenTelemetry context. */
export class Scope implements SharedScope {
  readonly operation: Operation | undefined;
  /** The number of linked parents. */
  readonly depth: number;
  /** A scope and all scopes inside it share this counter. `add` increments it, which invalidates their `flattened`. */
  readonly tree: { version: number };
  [baggageMergeKey]: BaggageMerge | undefined = undefined;
  private readonly parent: SharedScope | undefined;
  private own: SharedProperties;
  private flattened: SharedProperties = noProperties;
  private flattenedVersion = -1;

  constructor(
    parent: SharedScope | undefined,
    own: SharedProperties,
    operation: Operation | undefined = parent?.operation,
  ) {
    const detached = parent !== undefined && parent.depth >= maxDepth;
    this.operation = operation;
    this.parent = detached ? undefined : parent;
    this.own = detached ? overlay(parent.properties, own) : own;
    this.depth = this.parent ? this.parent.depth + 1 : 0;
    this.tree = this.parent?.tree ?? { version: 0 };
  }

  /** The properties of this scope and its parents. An inner value overrides an outer one. */
  get properties(): SharedProperties {
    if (this.flattenedVersion !== this.tree.version) {
      this.flattened = this.parent ? overlay(this.parent.properties, this.own) : this.own;
      this.flattenedVersion = this.tree.version;
    }
    return this.flattened;
  }

  /** Adds properties after the scope was opened. */
  add(late: SharedProperties): void {
    this.own = overlay(this.own, late);
    this.tree.version++;
  }
}

/** Returns the innermost scope, which another release's copy of Spanlog may have opened. */
export function scopeOf(active: Context): SharedScope | undefined {
  return active.getValue(scopeKey) as SharedScope | undefined;
}

export function setScope(active: Context, scope: SharedScope): Context {
  return active.setValue(scopeKey, scope);
}
