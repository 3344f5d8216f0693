import type { Context } from '@opentelemetry/api';
import { contextKey, otel } from './otel.ts';
import { noProperties, type SharedProperties, without } from '../event/shared-properties.ts';
import { debugBufferKeyName, scopeKeyName, type SharedScope } from '../global/interface.ts';
import { loggedBaggage } from './baggage.ts';
import {
  correlationIdIn,
  correlationKey,
  isCorrelationId,
  newCorrelationId,
  setCorrelationId,
} from './correlation-id.ts';
import { isValidHeader } from './header-syntax.ts';
import { httpMetadataKey, spanKey, suppressTracingKey } from './otel-keys.ts';
import type { HeaderReader } from './propagation.ts';
import { receivedHeadersKey } from './received-headers.ts';
import { type Operation, Scope, scopeOf, setScope } from './scope.ts';
import { checkSentry } from './sentry.ts';
import { contextSettings } from './settings.ts';

// An operation is one unit of work: a request, an upgrade, a message or a job. It has its own trace, baggage,
// correlation ID and scopes. Of the code that started it, it keeps only what was opened outside any operation. Context
// values of other libraries are left alone, because only those libraries know where their own units of work begin.

export interface EnteredOperation {
  readonly context: Context;
  readonly operation: Operation;
  readonly correlationId: string;
}

const maxForwardedLength = 8192;

/** An operation inherits these values if they were set outside any operation. */
const inheritedKeys = [contextKey(scopeKeyName), contextKey(debugBufferKeyName), suppressTracingKey];

/** Removes the trace and the baggage, which includes the correlation ID. No operation inherits them. */
export function withoutIdentity(active: Context): Context {
  const { propagation } = otel();
  let rest = propagation.getBaggage(active) ? propagation.deleteBaggage(active) : active;
  for (const key of [spanKey, httpMetadataKey, receivedHeadersKey]) rest = withValue(rest, key, undefined);
  return rest;
}

/** Returns what a new operation may inherit from `active`: nothing that belongs to the operation that is running. */
export function leaveOperation(active: Context): Context {
  const operation = scopeOf(active)?.operation;
  let rest = withoutIdentity(active);
  // A traced request is an operation even if it passed no `requestLogging`.
  if (!operation && active.getValue(httpMetadataKey) === undefined) return rest;
  const outer = operation?.outer as Context | undefined;
  for (const key of inheritedKeys) rest = withValue(rest, key, outer?.getValue(key));
  return rest;
}

function withValue(active: Context, key: symbol, value: unknown): Context {
  if (active.getValue(key) === value) return active;
  return value === undefined ? active.deleteValue(key) : active.setValue(key, value);
}

/**
 * Opens the scope of an operation. `received` already has its trace and baggage, and `outer` is a result of
 * `leaveOperation`. The correlation ID comes from the header, or else from the baggage, or else is generated.
 */
export function enterOperation(received: Context, outer: Context, readHeader: HeaderReader): EnteredOperation {
  checkSentry();
  const baggage = otel().propagation.getBaggage(received);
  const sent = readHeader(contextSettings.correlationHeader.toLowerCase());
  const correlationId = isCorrelationId(sent) ? sent : (correlationIdIn(baggage) ?? newCorrelationId(received));

  const forwarded: [string, string][] = [];
  for (const name of contextSettings.forwardHeaders) {
    const value = readHeader(name);
    if (value !== undefined && value.length <= maxForwardedLength && isValidHeader(name, value))
      forwarded.push([name, value]);
  }
  const operation: Operation = {
    late: noProperties,
    forwarded,
    outer,
    request: undefined,
    readRoute: undefined,
    throws: undefined,
  };
  const parent = scopeOf(received);
  const inherited = scopeOf(outer);
  const own = parent && inherited && baggage ? overrides(loggedBaggage(baggage), inherited, parent) : noProperties;
  const context = setScope(setCorrelationId(received, correlationId), new Scope(parent, own, operation));
  return { context, operation, correlationId };
}

/**
 * Scopes normally override baggage, but an operation's baggage overrides the scopes that it inherits. It does not
 * override a scope that earlier middleware opened for this very request.
 */
function overrides(baggage: SharedProperties, inherited: SharedScope, parent: SharedScope): SharedProperties {
  const isSetSince = (key: string): boolean =>
    parent.properties.entries.get(key) !== inherited.properties.entries.get(key);
  return without(baggage, [correlationKey, ...contextSettings.baggageKeys.filter(isSetSince)]);
}
