import { EventEmitter } from 'node:events';
import { type IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { type Context, context, type Span, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { bindListeners } from '../../src/context/listener-context.ts';
import { contextSettings } from '../../src/context/settings.ts';
import { setImmediate } from '../../src/global/timers.ts';
import { startSpanSafely } from '../../src/logger/start-span.ts';
import { addHiddenListener } from '../hidden-listeners.ts';
import type { Incoming, NodeIncoming, ResponseHead } from './incoming.ts';
import { contextWithin, pathOf, type RequestState } from './request-state.ts';
import { addResponseHeader } from './response-header.ts';

/** The answer to an upgrade. Libraries write it to the socket themselves, so no response object knows its status. */
type Answer = { -readonly [Name in keyof ResponseHead]: ResponseHead[Name] };

export interface Upgrade<Request, Response> extends Incoming<Request, Response> {
  readonly reply: Answer;
}

/** Whether Node has handed the request's socket to a listener for 'upgrade' or 'connect'. */
export function isUpgrade(message: IncomingMessage): boolean {
  return (message as { upgrade?: unknown }).upgrade === true && message.socket instanceof EventEmitter;
}

/** Describes an upgrade. Its `reply` may be a response that a library made up, the socket, or nothing. */
export function upgradeOf<Request, Response>(incoming: NodeIncoming<Request, Response>): Upgrade<Request, Response> {
  const response = responseOf(incoming);
  const reply: Answer = { statusCode: 101, headersSent: false, getHeader: (name) => response?.getHeader(name) };
  return {
    ...incoming,
    reply,
    response: (incoming.response as unknown) === incoming.reply ? (reply as Response) : incoming.response,
    startSpan: (parent) => startSpan(incoming, parent),
  };
}

function responseOf({ reply }: NodeIncoming<unknown, unknown>): ServerResponse | undefined {
  return reply instanceof ServerResponse ? reply : undefined;
}

function startSpan({ message, url }: NodeIncoming<unknown, unknown>, parent: Context): Span {
  const { method = 'GET', socket, httpVersion, headers } = message;
  const attributes = {
    'http.request.method': method,
    'url.path': pathOf(url),
    'url.scheme': 'encrypted' in socket ? 'https' : 'http',
    'network.protocol.version': httpVersion,
    'network.peer.address': socket.remoteAddress,
    'user_agent.original': headers['user-agent'],
  };
  return startSpanSafely(trace.getTracer('spanlog'), method, { kind: SpanKind.SERVER, attributes }, parent);
}

/**
 * Runs the listeners of an upgrade's socket and WebSocket in its context for as long as they live. Calls `end` exactly
 * once, when the upgrade has been answered, and then ends its span.
 */
export function followUpgrade(
  state: RequestState,
  incoming: NodeIncoming<unknown, unknown>,
  { reply }: Upgrade<unknown, unknown>,
  end: () => void,
): void {
  const { socket } = incoming.message;
  const response = responseOf(incoming);
  let hasEnded = false;
  const endOnce = (): void => {
    if (hasEnded) return;
    hasEnded = true;
    // Middleware can still refuse a WebSocket that is already open, by setting a status.
    if (wasOpen && response && response.statusCode > 200) reply.statusCode = response.statusCode;
    context.with(state.context, end);
    if (reply.headersSent) state.span?.setAttribute('http.response.status_code', reply.statusCode);
    if (reply.statusCode >= 500) state.span?.setStatus({ code: SpanStatusCode.ERROR });
    state.span?.end();
  };
  // The delay lets the handler run first, so that its error and what it adds to the scope are on the request log.
  const endSoon = (): void => void setImmediate(endOnce);
  const answer = (statusCode: number): void => {
    reply.statusCode = statusCode;
    reply.headersSent = state.isResponseSent = true;
  };

  const currentContext = (): Context => contextWithin(state);
  const wasOpen = bindWebSocket(socket, currentContext);
  // The HTTP server has left an `on` of its own on the socket, whose first call restores the prototype's.
  socket.on('close', endOnce).removeListener('close', endOnce);
  // A WebSocket that is created later listens to its socket before the app can listen to it.
  bindListeners(socket, () => (bindWebSocket(socket, currentContext), currentContext()));
  addHiddenListener(socket, 'close', endOnce);
  if (socket.destroyed) endSoon();

  if (wasOpen) {
    answer(101);
    (incoming.watchAcceptance ?? endSoon)(endSoon);
    return;
  }
  if (response && !response.headersSent)
    addResponseHeader(response, contextSettings.correlationHeader, state.correlationId, true);
  watchStatusLine(socket, (statusCode) => {
    answer(statusCode);
    endSoon();
  });
}

/**
 * Binds the listeners of the socket's WebSocket, and returns whether it has one. The `ws` package, which the frameworks'
 * plugins use, emits messages from a decompression queue that all connections share, so binding the socket is not enough.
 */
function bindWebSocket(socket: Socket, choose: () => Context): boolean {
  const key = Object.getOwnPropertySymbols(socket).find((symbol) => symbol.description === 'websocket');
  const webSocket: unknown = key && Reflect.get(socket, key);
  if (!(webSocket instanceof EventEmitter)) return false;
  bindListeners(webSocket, choose);
  return true;
}

/** Reports the status of the first final status line that is written to the socket. */
function watchStatusLine(socket: Socket, onStatus: (statusCode: number) => void): void {
  const methods = socket as unknown as Record<'write' | 'end', (...values: unknown[]) => unknown>;
  const originals = { write: methods.write, end: methods.end };
  let isWaiting = true;
  for (const name of ['write', 'end'] as const) {
    methods[name] = function readStatus(this: unknown, ...values): unknown {
      const status = isWaiting ? statusIn(values[0]) : undefined;
      if (status !== undefined) {
        isWaiting = false;
        onStatus(status);
      }
      return originals[name].apply(this, values);
    };
  }
}

function statusIn(chunk: unknown): number | undefined {
  const head = chunk instanceof Uint8Array ? Buffer.from(chunk.subarray(0, 12)).toString() : chunk;
  const status = typeof head === 'string' ? /^HTTP\/1\.[01] (101|[2-5]\d\d)/.exec(head)?.[1] : undefined;
  return status === undefined ? undefined : Number(status);
}
