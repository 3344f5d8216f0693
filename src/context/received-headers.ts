import type { Context } from '@opentelemetry/api';
import { privateName } from '../global/module-state.ts';
import { contextKey } from './otel.ts';
import { contextSettings } from './settings.ts';

/** The key of the context headers that the running request or message arrived with, by lower-case name. */
export const receivedHeadersKey: symbol = contextKey(privateName('receivedHeaders'));

/**
 * Remembers the incoming correlation header and the headers that a propagator with these `fields` reads. A proxy copies
 * them onto its own request, where they must not pass for the app's choice.
 */
export function withReceivedHeaders(
  active: Context,
  fields: readonly string[],
  names: () => string[],
  read: (name: string) => string | string[] | undefined,
): Context {
  const jaegerBaggage = fields.includes('uber-trace-id') ? names().filter((name) => name.startsWith('uberctx-')) : [];
  let received: Map<string, string> | undefined;
  for (const name of [contextSettings.correlationHeader.toLowerCase(), ...fields, ...jaegerBaggage]) {
    const value = read(name);
    if (value !== undefined) (received ??= new Map()).set(name, Array.isArray(value) ? value.join(', ') : value);
  }
  return received ? active.setValue(receivedHeadersKey, received) : active;
}

export function receivedHeadersOf(active: Context): ReadonlyMap<string, string> | undefined {
  return active.getValue(receivedHeadersKey) as ReadonlyMap<string, string> | undefined;
}

/** Whether an outgoing header repeats an incoming one, or one of the lines that Node joined to make it. */
export function isCopyOfReceived(active: Context, lowerCaseName: string, value: unknown): boolean {
  const received = receivedHeadersOf(active)?.get(lowerCaseName);
  if (received === undefined) return false;
  return [value].flat().every((line) => `, ${received}, `.includes(`, ${String(line)}, `));
}
