import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerResponse } from 'node:http2';
import { Socket } from 'node:net';
import { type Context, context } from '@opentelemetry/api';
import { bindListeners } from '../../src/context/listener-context.ts';
import { contextSettings } from '../../src/context/settings.ts';
import { addHiddenListener } from '../hidden-listeners.ts';
import { watchDeclaredLength } from './declared-length.ts';
import { addResponseHeader, withWrittenHeaders } from './response-header.ts';
import { contextWithin, type RequestState } from './request-state.ts';
import type { RequestHead } from './incoming.ts';

/**
 * Ties a request to its connection. It sets the correlation header on the response, runs the listeners of the request
 * and the response in the request's context, and calls `end` exactly once, when the response closes.
 */
export function followConnection(
  state: RequestState,
  request: IncomingMessage,
  response: ServerResponse,
  end: () => void,
): void {
  const { socket } = request;
  const stream = request.httpVersionMajor === 2 ? (response as unknown as Http2ServerResponse).stream : undefined;
  // Fastify's `inject` and serverless wrappers simulate responses. Those cannot be aborted, and may never emit 'close'.
  const isSimulated = !stream && !(socket instanceof Socket);
  let hasEnded = false;
  const endOnce = (): void => {
    if (hasEnded) return;
    hasEnded = true;
    context.with(state.context, withWrittenHeaders, undefined, response, end);
  };

  const isClosed = stream ? stream.destroyed : response.closed;
  if (!isClosed && !response.headersSent)
    addResponseHeader(response, contextSettings.correlationHeader, state.correlationId, !stream && !isSimulated);
  state.isResponseSent = response.writableFinished && !stream?.aborted;
  addHiddenListener(response, 'finish', () => {
    // 'finish' does not prove that the response was sent. HTTP/2 emits it however the stream ends, and Node 20 emits it
    // even if the last write failed.
    state.isResponseSent ||= stream
      ? !stream.aborted && !stream.rstCode
      : isSimulated || (response.writableFinished && !socket.errored);
    if (isSimulated) process.nextTick(endOnce);
  });
  if (!isSimulated) watchDeclaredLength(response, stream ?? socket, () => (state.isResponseSent = true));
  const currentContext = (): Context => contextWithin(state);
  bindListeners(request, currentContext);
  bindListeners(response, currentContext);
  if (isClosed) setImmediate(endOnce);
  // This runs before the HTTP instrumentation's listener, which ends the span.
  else addHiddenListener(response, 'close', endOnce);
}

const connectionLossCode =
  /^(ECONNRESET|ECONNABORTED|EPIPE|ERR_STREAM_PREMATURE_CLOSE|ERR_HTTP2_(STREAM_ERROR|INVALID_STREAM)|HPE_\w+)$/;

/** Whether the error means only that the client disconnected. */
export function isConnectionLoss(request: RequestHead, error: unknown): boolean {
  const { code } = Object(error) as { code?: unknown };
  return request.socket?.destroyed === true && typeof code === 'string' && connectionLossCode.test(code);
}
