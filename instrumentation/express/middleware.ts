import type { IncomingMessage, ServerResponse } from 'node:http';
import { context } from '@opentelemetry/api';
import { type NodeIncoming, urlOf } from '../incoming/incoming.ts';
import type { RequestLoggingOptions } from '../incoming/options.ts';
import { RequestTracker } from '../incoming/request-tracker.ts';
import { fromExpressWs, isExpressWs } from './express-ws.ts';
import type { Routing } from './layer.ts';
import { patchLayers } from './patch-layers.ts';
import { watchRoute } from './route.ts';
import { switchToDictionaryMode } from './dictionary-mode.ts';

/**
 * Returns middleware for Express 4 and 5 that gives each request a scope and a correlation ID, names its span after the
 * full route, and logs one event when the request ends. Add it before any other middleware.
 *
 * @example
 * ```ts
 * import express from 'express';
 * import { errorLogging, requestLogging } from 'spanlog/express';
 *
 * const app = express();
 * app.use(requestLogging({ skip: ['/health'] }));
 * app.get('/orders/:id', (request, response) => {
 *   response.json({ id: request.params.id });
 * });
 * app.use(errorLogging());
 * app.listen(3000);
 * ```
 */
export function requestLogging<
  Request extends IncomingMessage = IncomingMessage,
  Response extends ServerResponse = ServerResponse,
>(
  options: RequestLoggingOptions<Request, Response> = {},
): (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void) => void {
  const tracker = new RequestTracker(options);
  return function requestLogging(message, reply, next): void {
    switchToDictionaryMode(reply);
    patchLayers((message as { app?: Routing }).app);
    const incoming: NodeIncoming<Request, Response> = {
      message,
      reply,
      request: message as Request,
      response: reply as Response,
      url: urlOf(message),
      watchRoute: () => watchRoute(message),
      address: () => (message as { ip?: string }).ip,
    };
    context.with(tracker.follow(isExpressWs(message) ? fromExpressWs(incoming) : incoming), next);
  };
}
