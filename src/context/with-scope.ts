import { otel } from './otel.ts';
import { Capture } from '../event/capture.ts';
import { truncate } from '../event/truncate.ts';
import { maxProgramTextBytes } from '../event/limits.ts';
import { noProperties, overlay, type SharedProperties } from '../event/shared-properties.ts';
import { parseTemplate } from '../event/template.ts';
import type { HoleValues } from '../event/template-arguments.ts';
import type { Value } from '../event/value.ts';
import { writeBaggage } from './baggage.ts';
import { captureProperties } from './capture-properties.ts';
import { ensureContextManager } from './context-manager.ts';
import { Scope, scopeOf, setScope } from './scope.ts';
import { contextSettings } from './settings.ts';

/**
 * Runs `run` and returns its result. Every event that it logs, including from callbacks and promises that it starts,
 * has `properties`. Scopes nest, and an inner value overrides an outer one. A query builder that runs only when it is
 * awaited must be awaited inside `run`.
 *
 * @example
 * ```ts
 * import { getLogger, withScope } from 'spanlog';
 *
 * const log = getLogger('shop');
 * withScope({ tenant: 'acme' }, () => log.info('Order placed'));
 * ```
 */
export function withScope<Result>(properties: object, run: () => Result): Result;
/**
 * Opens a scope whose properties are the values of a template's holes. The rendered text is added to each event's
 * `scopes`.
 */
export function withScope<Text extends string, Result>(
  template: Text,
  ...valuesThenRun: [...HoleValues<Text>, run: () => Result]
): Result;
export function withScope(first: unknown, ...rest: unknown[]): unknown {
  const run = rest.pop();
  if (typeof run !== 'function') throw new TypeError('withScope takes the function to run as its last argument.');
  ensureContextManager();
  const active = otel().context.active();
  const parent = scopeOf(active);
  const existing = parent?.properties ?? noProperties;
  const own = typeof first === 'string' ? captureLabel(first, rest, existing) : captureProperties(first, existing);
  const scope = new Scope(parent, own);
  const inside = writeBaggage(setScope(active, scope), own);
  const observer = scope.operation?.throws;
  // Catching an error moves Node's crash report to the line that rethrows it, so it is done only where it is needed.
  if (!observer) return otel().context.with(inside, run as () => unknown);
  try {
    const result = otel().context.with(inside, run as () => unknown);
    if (result instanceof Promise) observer.returned(scope, result);
    return result;
  } catch (error) {
    observer.threw(scope, error);
    throw error;
  }
}

function captureLabel(text: string, args: readonly unknown[], existing: SharedProperties): SharedProperties {
  const { limits } = contextSettings;
  const template = parseTemplate(truncate(text, maxProgramTextBytes(limits)));
  const capture = new Capture(limits, existing.size);
  const values = args.map((value, slot) => capture.value(value, template.hints[slot]));
  const entries = new Map<string, Value>(values.map((value, slot) => [template.names[slot] ?? `__${slot}`, value]));
  return { entries, labels: [{ template, values }], size: capture.size };
}

/**
 * Adds properties to the innermost scope after it was opened, and to the request log of the running request.
 *
 * @example
 * ```ts
 * import { addToScope, getLogger, withScope } from 'spanlog';
 *
 * withScope({ step: 'sign-in' }, () => {
 *   addToScope({ userId: 7 });
 *   getLogger('auth').info('Signed in');
 * });
 * ```
 */
export function addToScope(properties: object): void {
  const scope = scopeOf(otel().context.active());
  if (!scope) {
    contextSettings.warn('addToScope was called outside any scope, and did nothing. Use withScope or requestLogging.');
    return;
  }
  const { operation } = scope;
  const late = captureProperties(properties, scope.properties);
  scope.add(late);
  if (operation && operation.late.entries.size < contextSettings.limits.maxItems) {
    operation.late = overlay(operation.late, late);
  }
}
