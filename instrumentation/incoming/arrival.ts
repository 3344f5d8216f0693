import { subscribe } from 'node:diagnostics_channel';
import { Socket } from 'node:net';
import { type Context, context, isSpanContextValid, propagation, type Span, SpanKind, trace } from '@opentelemetry/api';
import { correlationIdIn } from '../../src/context/correlation-id.ts';
import { boundContextOf } from '../../src/context/listener-context.ts';
import { leaveOperation, withoutIdentity } from '../../src/context/operation.ts';
import { httpMetadataKey } from '../../src/context/otel-keys.ts';
import { extractHeaders, type HeaderReader } from '../../src/context/propagation.ts';
import { receivedHeadersOf, withReceivedHeaders } from '../../src/context/received-headers.ts';
import { Scope, scopeOf, setScope } from '../../src/context/scope.ts';
import { contextSettings } from '../../src/context/settings.ts';
import { activePropagator } from '../../src/context/w3c-propagator.ts';
import { noProperties } from '../../src/event/shared-properties.ts';
import { moduleState, privateName } from '../../src/global/module-state.ts';
import type { Incoming, RequestHead } from './incoming.ts';

/** The context of a request as it reaches `requestLogging`, sorted into what is its own and what it inherits. */
export interface Arrival {
  /** The request's trace and baggage, the scopes that it inherits, and those that earlier middleware opened for it. */
  readonly received: Context;
  /** What the request inherits. */
  readonly outer: Context;
  /** The request's own server span, if it has one. */
  readonly span: Span | undefined;
}

/** The context value in which the HTTP instrumentation keeps the server span, and from which it reads the route. */
interface HttpMetadata {
  readonly span?: Span;
  route?: string;
}

const listenKey = Symbol.for(privateName('listenContext'));
/** A TLS socket keeps the socket that the server accepted in `_parent`. */
type Accepted = { [listenKey]?: Context; readonly _parent?: Accepted | null };

const state = moduleState('arrivals', () => ({ isSubscribed: false, claimedSpans: new WeakSet<Span>() }));

/** Notes on each connection the context in which its server listens. Whatever is in there belongs to no request. */
export function watchConnections(): void {
  if (state.isSubscribed) return;
  state.isSubscribed = true;
  subscribe('net.server.socket', (message) => {
    (message as { socket: Accepted }).socket[listenKey] = context.active();
  });
}

export function httpMetadataOf(active: Context): HttpMetadata | undefined {
  return active.getValue(httpMetadataKey) as HttpMetadata | undefined;
}

export function arrivalOf(
  request: RequestHead,
  readHeader: HeaderReader,
  startSpan: Incoming<unknown, unknown>['startSpan'],
): Arrival {
  const socket = request.socket as Accepted | undefined;
  const listening = socket?.[listenKey] ?? socket?._parent?.[listenKey];
  const active = recoveredContext(request);
  const names = (): string[] => Object.keys(request.headers);
  const isConnected = socket instanceof Socket;
  const metadata = httpMetadataOf(active);
  const isForeign =
    scopeOf(active)?.operation !== undefined ||
    (metadata !== undefined && (!isConnected || (listening !== undefined && metadata === httpMetadataOf(listening))));

  if (!isConnected && isSubrequest(active, readHeader))
    return { received: active, outer: leaveOperation(active), span: undefined };

  const base = isForeign ? leaveOperation(active) : active;
  const outer = leaveOperation(listening ?? base);
  const ownSpan = isForeign ? undefined : (metadata?.span ?? serverSpanOf(active, listening));
  const scoped = withInheritedScopes(base, outer);
  const validSpan = ownSpan && isSpanContextValid(ownSpan.spanContext()) ? ownSpan : undefined;
  if (validSpan && metadata) {
    // The HTTP instrumentation has already extracted the trace and the baggage.
    const received = receivedHeadersOf(scoped)
      ? scoped
      : withReceivedHeaders(scoped, activePropagator().fields(), names, readHeader);
    return { received, outer, span: validSpan };
  }
  const extracted = extractHeaders(withoutIdentity(scoped), names, readHeader);
  const span = validSpan ?? startSpan?.(extracted);
  return { received: span ? trace.setSpan(extracted, span) : extracted, outer, span };
}

/**
 * Earlier middleware may have called back from a pool, in the context of another request or of none. The HTTP
 * instrumentation has bound the request to its own context, which is then used instead.
 */
function recoveredContext(request: RequestHead): Context {
  const active = context.active();
  const bound = boundContextOf(request);
  return bound && (scopeOf(active)?.operation || httpMetadataOf(bound) !== httpMetadataOf(active)) ? bound : active;
}

/**
 * A direct call such as Hono's `app.request()` continues its caller's work, unless it brings an identity of its own.
 * HTTP/2 requests have a proxy for a socket, which passes for a `Socket`.
 */
function isSubrequest(active: Context, readHeader: HeaderReader): boolean {
  if (correlationIdIn(propagation.getBaggage(active)) === undefined) return false;
  const names = [contextSettings.correlationHeader.toLowerCase(), ...activePropagator().fields()];
  return names.every((name) => readHeader(name) === undefined);
}

/** Returns the active span if it was started for this request, and not by the code that started the server. */
function serverSpanOf(active: Context, listening: Context | undefined): Span | undefined {
  const span = trace.getSpan(active);
  if (!span || span.spanContext().isRemote) return undefined;
  if (listening) return span === trace.getSpan(listening) ? undefined : span;
  // Without a connection to tell by, a server span is taken to belong to the first request that is made inside it.
  if ((span as { kind?: SpanKind }).kind !== SpanKind.SERVER || state.claimedSpans.has(span)) return undefined;
  state.claimedSpans.add(span);
  return span;
}

/** A traced request and an upgrade start from an empty context, so the scopes that they inherit must be put back. */
function withInheritedScopes(active: Context, outer: Context): Context {
  const inherited = scopeOf(outer);
  const own = scopeOf(active);
  if (!inherited || own?.tree === inherited.tree) return active;
  return setScope(active, new Scope(inherited, own?.properties ?? noProperties));
}
