import type { IncomingHttpHeaders } from 'node:http';
import {
  type Context,
  context,
  createContextKey,
  isSpanContextValid,
  propagation,
  type Span,
  SpanKind,
  trace,
} from '@opentelemetry/api';
import { privateName } from '../../src/global/module-state.ts';
import { clientRecording } from '../../src/context/client.ts';
import { ensureContextManager } from '../../src/context/context-manager.ts';
import { correlationKey } from '../../src/context/correlation-id.ts';
import { enterOperation, extractHeaders } from '../../src/context/operation.ts';
import { type Operation, scopeOf } from '../../src/context/scope.ts';
import { DebugBuffer, type DebugOnErrorOptions } from '../../src/pipeline/debug-buffer.ts';
import { redactUrls } from '../span-urls.ts';
import type { Incoming, RequestHead, RouteReader } from './incoming.ts';

/** What Spanlog tracks about one request, from the first middleware until the request log is written. */
export interface RequestState {
  readonly context: Context;
  readonly operation: Operation;
  readonly correlationId: string;
  /** The server span, if the request is traced. */
  readonly span: Span | undefined;
  readonly debug: DebugBuffer | undefined;
  readonly startedAt: number;
  /** The path of the URL as it arrived, without the query. */
  readonly path: string;
  /** Whether the full response was sent. Node's `writableFinished` is true even if the connection had closed. */
  isResponseSent: boolean;
  /** The last error that was recorded. */
  error: unknown;
  /** Reads the route. It comes from the first adapter that the request passes and that knows about routes. */
  route: RouteReader | undefined;
}

/** The context value in which the HTTP instrumentation keeps the server span, and from which it reads the route. */
interface HttpMetadata {
  readonly span?: Span;
  route?: string;
}

const metadataKey = createContextKey('OpenTelemetry SDK Context Key RPC_METADATA');
const stateKey = Symbol.for(privateName('exchange'));

type WithState = { [stateKey]?: RequestState | undefined };

export function requestStateOf(request: RequestHead): RequestState | undefined {
  return (request as WithState)[stateKey];
}

/** Returns the state of the request in whose context the caller runs, unless that request has ended. */
export function activeRequestState(): RequestState | undefined {
  return (scopeOf(context.active())?.operation as WithState | undefined)?.[stateKey];
}

/** Opens a request's scope, chooses its correlation ID, and attaches the new state to the request. */
export function beginRequest(
  { message, url, address }: Incoming<unknown, unknown>,
  debugOnError: DebugOnErrorOptions | undefined,
): RequestState {
  ensureContextManager();
  const { headers } = message;
  const readHeader = headerReader(headers);
  const active = context.active();
  const span = serverSpanOf(message, active);
  // If the request is not traced, no HTTP instrumentation has extracted the context from its headers.
  const isTraced = span !== undefined && isSpanContextValid(span.spanContext());
  // In that case any active baggage was inherited from the code that started the server, and must be dropped. A request
  // without a socket is a direct call from this process, so it keeps its caller's baggage.
  const base = isTraced || !message.socket ? active : propagation.deleteBaggage(active);
  const received = isTraced ? base : extractHeaders(base, () => Object.keys(headers), readHeader);
  const { context: entered, operation, correlationId } = enterOperation(received, readHeader);
  const path = pathOf(url);
  operation.request = { method: message.method ?? 'GET', path };
  // Read the address now: a closed socket has none, and a scope that outlives the request must not retain the socket.
  if (clientRecording.isWanted)
    operation.client = { address: address?.() ?? message.socket?.remoteAddress, header: readHeader };

  if (span) redactUrls(span.setAttribute(correlationKey, correlationId));
  const debug = debugOnError && new DebugBuffer(entered, debugOnError);
  const state: RequestState = {
    context: debug?.context ?? entered,
    debug,
    operation,
    correlationId,
    span,
    startedAt: performance.now(),
    path,
    isResponseSent: false,
    error: undefined,
    route: undefined,
  };
  return ((message as WithState)[stateKey] = (operation as WithState)[stateKey] = state);
}

/**
 * Ends the request's debug buffer, releasing its events after a 5xx status. It also detaches the state, so that a scope
 * that outlives the request does not retain it.
 */
export function endRequest(state: RequestState, statusCode: number): void {
  if (statusCode >= 500) state.debug?.fail();
  state.debug?.end();
  (state.operation as WithState)[stateKey] = undefined;
}

function serverSpanOf(request: RequestHead, active: Context): Span | undefined {
  const span = (active.getValue(metadataKey) as HttpMetadata | undefined)?.span ?? trace.getSpan(active);
  if (request.socket) return span;
  // A request without a connection can be made inside any span, even the server span of another request.
  const isOwn = (span as { kind?: SpanKind } | undefined)?.kind === SpanKind.SERVER && !scopeOf(active)?.operation;
  return isOwn ? span : undefined;
}

/**
 * Returns the active context if it belongs to this request, which keeps any scopes opened since the request began. If
 * the context was lost on the way, returns the one that the request began with.
 */
export function contextWithin(state: RequestState): Context {
  const active = context.active();
  return scopeOf(active)?.operation === state.operation ? active : state.context;
}

/** Names the server span after its route. */
export function nameSpan(state: RequestState, method: string, route: string): void {
  if (!state.span) return;
  const metadata = state.context.getValue(metadataKey) as HttpMetadata | undefined;
  if (metadata) metadata.route = route;
  else if (state.span.isRecording()) state.span.updateName(`${method} ${route}`).setAttribute('http.route', route);
}

function headerReader(headers: IncomingHttpHeaders): (name: string) => string | undefined {
  return (name) => {
    const value = Object.hasOwn(headers, name) ? headers[name] : undefined;
    return Array.isArray(value) ? value.join(',') : value;
  };
}

export function pathOf(url: string): string {
  const query = url.indexOf('?');
  const path = query < 0 ? url : url.slice(0, query);
  // A request to a proxy has an absolute URL.
  return path.startsWith('/') ? path : path.replace(/^\w+:\/\/[^/]*\/?/, '/');
}
