import type { IncomingMessage, ServerResponse } from 'node:http';
import { context } from '@opentelemetry/api';
import { privateName } from '../../src/global/module-state.ts';
import { contextSettings } from '../../src/context/settings.ts';
import { describeError, report } from '../../src/pipeline/self-log.ts';
import type { RequestState } from '../incoming/request-state.ts';
import { type Incoming, type RequestHead, type ResponseHead, urlOf } from '../incoming/incoming.ts';
import type { RequestLoggingOptions as SharedOptions } from '../incoming/options.ts';
import { recordRequestError } from '../incoming/request-error.ts';
import { RequestTracker } from '../incoming/request-tracker.ts';
import { isUpgrade } from '../incoming/upgrade.ts';
import type { HonoContextLike } from './context.ts';
import { routeOf } from './route.ts';

/** The options of `requestLogging`. Callbacks receive Hono's context, and the response's status and headers. */
export type RequestLoggingOptions<Context = HonoContextLike> = SharedOptions<Context, ResponseHead>;

type Next = () => Promise<void>;

/** The object that @hono/node-server passes as `env`. */
interface Bindings {
  readonly incoming?: IncomingMessage;
  readonly outgoing?: ServerResponse;
}

/**
 * Returns Hono middleware that gives each request a scope and a correlation ID, names its span after the full route,
 * records its error, and logs one event when the request ends. Add it before any other middleware.
 *
 * @example
 * ```ts
 * import { Hono } from 'hono';
 * import { requestLogging } from 'spanlog/hono';
 *
 * const app = new Hono();
 * app.use(requestLogging({ skip: ['/health'] }));
 * app.get('/orders/:id', (context) => context.json({ id: context.req.param('id') }));
 * ```
 */
export function requestLogging<Context extends HonoContextLike = HonoContextLike>(
  options: RequestLoggingOptions<Context> = {},
): (context: Context, next: Next) => Promise<void> {
  const tracker = new RequestTracker(options);
  return function requestLogging(hono, next): Promise<void> {
    const { incoming: message, outgoing } = (hono.env ?? {}) as Bindings;
    if (!message?.headers || (typeof outgoing?.setHeader !== 'function' && !isUpgrade(message)))
      return withoutConnection(tracker, hono, next);
    // An upgrade has no response, and is tracked without one.
    const reply = outgoing as ServerResponse;
    const active = tracker.follow({ ...honoParts(hono, reply), message, reply, url: urlOf(message) });
    return context.with(active, recordingErrors, undefined, hono, message, next);
  };
}

function honoParts<Context extends HonoContextLike>(
  hono: Context,
  response: ResponseHead,
): Pick<Incoming<Context, ResponseHead>, 'request' | 'response' | 'watchRoute'> {
  return { request: hono, response, watchRoute: () => () => routeOf(hono) };
}

/** Hono catches a thrown Error and stores it on the context. Any other thrown value propagates through middleware. */
async function recordingErrors(hono: HonoContextLike, message: RequestHead, next: Next): Promise<void> {
  try {
    await next();
  } catch (error) {
    recordRequestError(message, error);
    throw error;
  }
  if (hono.error) recordRequestError(message, hono.error, hono.res.status);
}

const headKey = Symbol.for(privateName('requestHead'));

/** Tracks a request from `app.request()` or `app.fetch()`, which ends as soon as the handlers return a response. */
async function withoutConnection<Context extends HonoContextLike>(
  tracker: RequestTracker<Context, ResponseHead>,
  hono: Context,
  next: Next,
): Promise<void> {
  const { req: request } = hono;
  const message = ((hono as { [headKey]?: RequestHead })[headKey] ??= {
    method: request.method,
    headers: request.header(),
  });
  const reply: ResponseHead = {
    get statusCode(): number {
      return hono.finalized ? hono.res.status : 500;
    },
    headersSent: false,
    getHeader: (name) => hono.res.headers.get(name) ?? undefined,
  };
  const incoming = { ...honoParts(hono, reply), message, reply, url: request.url };
  let ownState: RequestState | undefined;
  const active = tracker.enter(incoming, (state) => (ownState = state));
  try {
    await context.with(active, recordingErrors, undefined, hono, message, next);
  } finally {
    if (ownState) {
      setCorrelationHeader(hono, ownState.correlationId);
      ownState.isResponseSent = !request.raw.signal.aborted;
      tracker.end(incoming, ownState);
    }
  }
}

function setCorrelationHeader(hono: HonoContextLike, correlationId: string): void {
  try {
    hono.header(contextSettings.correlationHeader, correlationId);
  } catch (error) {
    report(`The correlation ID could not be added to a response: ${describeError(error)}`, 'requestLogging');
  }
}
