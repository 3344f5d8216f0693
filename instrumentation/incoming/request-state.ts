import type { IncomingHttpHeaders } from 'node:http';
import { type Context, context, type Span } from '@opentelemetry/api';
import { privateName } from '../../src/global/module-state.ts';
import { clientRecording } from '../../src/context/client.ts';
import { ensureContextManager } from '../../src/context/context-manager.ts';
import { correlationKey } from '../../src/context/correlation-id.ts';
import { enterOperation } from '../../src/context/operation.ts';
import { type Operation, scopeOf } from '../../src/context/scope.ts';
import type { SharedScope } from '../../src/global/interface.ts';
import { DebugBuffer, type DebugOnErrorOptions } from '../../src/pipeline/debug-buffer.ts';
import { redactUrls } from '../span-urls.ts';
import { arrivalOf, httpMetadataOf } from './arrival.ts';
import type { Incoming, RequestHead, RouteReader } from './incoming.ts';
import { ThrowScopes } from './throw-scopes.ts';

/** What Spanlog tracks about one request, from the first middleware until the request log is written. */
export interface RequestState {
  readonly context: Context;
  /** The context in which the request's latest handler started, where the adapter can tell. */
  lastContext: Context;
  readonly operation: Operation;
  readonly correlationId: string;
  /** The server span, if the request is traced. */
  readonly span: Span | undefined;
  readonly debug: DebugBuffer | undefined;
  /** The scopes that errors were thrown out of. */
  readonly throws: ThrowScopes;
  readonly startedAt: number;
  /** The path of the URL as it arrived, without the query. */
  readonly path: string;
  /** Whether the full response was sent. Node's `writableFinished` is true even if the connection had closed. */
  isResponseSent: boolean;
  /** The last error that was recorded. */
  error: unknown;
  /** The scope in which that error was thrown. */
  errorScope: SharedScope | undefined;
  /** Reads the route. It comes from the first adapter that the request passes and that knows about routes. */
  route: RouteReader | undefined;
}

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
  { message, url, address, startSpan }: Incoming<unknown, unknown>,
  debugOnError: DebugOnErrorOptions | undefined,
): RequestState {
  ensureContextManager();
  const { headers } = message;
  const readHeader = headerReader(headers);
  const { received, outer, span } = arrivalOf(message, readHeader, startSpan);
  const { context: entered, operation, correlationId } = enterOperation(received, outer, readHeader);
  const throws = (operation.throws = new ThrowScopes());
  const path = pathOf(url);
  operation.request = { method: message.method ?? 'GET', path };
  // Read the address now: a closed socket has none, and a scope that outlives the request must not retain the socket.
  if (clientRecording.isWanted)
    operation.client = { address: address?.() ?? message.socket?.remoteAddress, header: readHeader };

  if (span) redactUrls(span.setAttribute(correlationKey, correlationId));
  const debug = debugOnError && new DebugBuffer(entered, debugOnError);
  const own = debug?.context ?? entered;
  const state: RequestState = {
    context: own,
    lastContext: own,
    debug,
    operation,
    correlationId,
    span,
    throws,
    startedAt: performance.now(),
    path,
    isResponseSent: false,
    error: undefined,
    errorScope: undefined,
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
  (state.operation as WithState)[stateKey] = state.operation.readRoute = state.operation.throws = undefined;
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
  const metadata = httpMetadataOf(state.context);
  if (metadata?.span === state.span) metadata.route = route;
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
