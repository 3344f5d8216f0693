import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { context } from '@opentelemetry/api';
import { callback } from '../../src/pipeline/option-schema.ts';
import { runOptionCallback } from '../incoming/option-callback.ts';
import { type RequestHead, type ResponseHead, type RouteReader, urlOf } from '../incoming/incoming.ts';
import type { RequestLoggingOptions as SharedOptions } from '../incoming/options.ts';
import { recordRequestError } from '../incoming/request-error.ts';
import { RequestTracker } from '../incoming/request-tracker.ts';

/** The options of `requestLogging`. Node has no router, so they include `route`. */
export interface RequestLoggingOptions<Request = IncomingMessage, Response = ServerResponse> extends SharedOptions<
  Request,
  Response
> {
  /** Returns the pattern that the request matched, such as `/users/:id`. It is called after the response has ended. */
  readonly route?: (request: Request) => string | undefined;
}

type Handler = (request: IncomingMessage, response: ServerResponse, ...others: unknown[]) => unknown;

/**
 * Wraps a request handler of `node:http`, `node:https` or `node:http2`. Each request gets a scope and a correlation ID,
 * and one event is logged when it ends. If the handler throws or rejects, the error is recorded and rethrown.
 *
 * @example
 * ```ts
 * import { createServer } from 'node:http';
 * import { requestLogging } from 'spanlog/http';
 *
 * const handler = requestLogging((request, response) => response.end('ok'), {
 *   route: (request) => (request.url?.startsWith('/orders/') ? '/orders/:id' : undefined),
 * });
 * createServer(handler).listen(3000);
 * ```
 */
export function requestLogging<
  Request extends RequestHead = IncomingMessage,
  Response extends ResponseHead = ServerResponse,
  Result = void,
>(
  handler: (request: Request, response: Response) => Result,
  options?: RequestLoggingOptions<Request, Response>,
): (request: Request, response: Response) => Result;
/** Without a handler, returns Connect-style middleware that does the same. The rest of the request runs in `next`. */
export function requestLogging<
  Request extends RequestHead = IncomingMessage,
  Response extends ResponseHead = ServerResponse,
>(
  options?: RequestLoggingOptions<Request, Response>,
): (request: Request, response: Response, next?: () => unknown) => void;
export function requestLogging(first?: Handler | RequestLoggingOptions, second?: RequestLoggingOptions): unknown {
  const options = (typeof first === 'function' ? second : first) ?? {};
  const tracker = new RequestTracker(options, { route: callback });
  const { route } = options;

  function run(message: IncomingMessage, reply: ServerResponse, rest: () => unknown): unknown {
    const watchRoute = route && ((): RouteReader => () => textOf(runOptionCallback('route', () => route(message))));
    const active = tracker.follow({
      message,
      reply,
      request: message,
      response: reply,
      url: urlOf(message),
      watchRoute,
      isRouteLate: true,
    });
    return context.with(active, () => recordingErrors(message, rest));
  }

  if (typeof first !== 'function')
    return (message: IncomingMessage, reply: ServerResponse, next?: () => unknown): unknown =>
      run(message, reply, () => next?.());
  return function (this: unknown, message: IncomingMessage, reply: ServerResponse, ...others: unknown[]): unknown {
    return run(message, reply, () => first.call(this, message, reply, ...others));
  };
}

/**
 * Wraps a listener for a server's 'upgrade' event. Each upgrade gets a scope, a correlation ID and a span, and one event
 * is logged when it is answered. The listeners of its socket and of its WebSocket run in that scope.
 *
 * @example
 * ```ts
 * import { createServer } from 'node:http';
 * import { upgradeLogging } from 'spanlog/http';
 * import { WebSocketServer } from 'ws';
 *
 * const sockets = new WebSocketServer({ noServer: true });
 * const onUpgrade = upgradeLogging((request, socket, head) =>
 *   sockets.handleUpgrade(request, socket, head, (client) => sockets.emit('connection', client, request)),
 * );
 * createServer().on('upgrade', onUpgrade).listen(3000);
 * ```
 */
export function upgradeLogging<Result = void>(
  listener: (request: IncomingMessage, socket: Duplex, head: Buffer) => Result,
  options?: RequestLoggingOptions<IncomingMessage, ResponseHead>,
): (request: IncomingMessage, socket: Duplex, head: Buffer) => Result {
  if (typeof listener !== 'function') throw new TypeError("upgradeLogging takes the listener for the 'upgrade' event.");
  // The tracker recognises an upgrade by its request, and does not treat the second argument as a response.
  return requestLogging(listener as never, options) as never;
}

function textOf(route: unknown): string | undefined {
  return typeof route === 'string' ? route : undefined;
}

function recordingErrors(request: IncomingMessage, run: () => unknown): unknown {
  const fail = (error: unknown): never => {
    recordRequestError(request, error);
    throw error;
  };
  try {
    const result = run();
    return result instanceof Promise ? result.catch(fail) : result;
  } catch (error) {
    return fail(error);
  }
}
