import type { Context, Span } from '@opentelemetry/api';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';

/** The part of Node's request that Spanlog reads. A request without a connection, such as a test's, has it too. */
export interface RequestHead {
  readonly method?: string | undefined;
  readonly headers: IncomingHttpHeaders;
  readonly socket?: { readonly remoteAddress?: string | undefined; readonly destroyed?: boolean };
}

/** The part of Node's response that Spanlog reads. A response without a connection has it too. */
export interface ResponseHead {
  readonly statusCode: number;
  readonly headersSent: boolean;
  getHeader(name: string): number | string | string[] | undefined;
}

/** Returns the full pattern of the route that the request has reached. */
export type RouteReader = () => string | undefined;

/** A request as a framework's adapter describes it. */
export interface Incoming<Request, Response> {
  /** Node's request. Every adapter passes the same object for one request, so the request's state is kept on it. */
  readonly message: RequestHead;
  /** Node's response. */
  readonly reply: ResponseHead;
  /** The framework's request, which is passed to the user's callbacks. */
  readonly request: Request;
  /** The framework's response, which is passed to the user's callbacks. */
  readonly response: Response;
  /** The URL as it arrived, before any router changed it. */
  readonly url: string;
  /** Starts to follow the request's routing. It is called at most once for each request, before routing continues. */
  readonly watchRoute?: (() => RouteReader) | undefined;
  /** Whether the route may be read only after the response has ended. */
  readonly isRouteLate?: boolean;
  /** Returns the client's address, for a framework that knows which proxies to trust. */
  readonly address?: () => string | undefined;
  /** Starts the server span, for a kind of request that the HTTP instrumentation does not trace. */
  readonly startSpan?: (parent: Context) => Span;
}

/** A request that has Node's own request and response objects, or those of the HTTP/2 compatibility API. */
export interface NodeIncoming<Request, Response> extends Incoming<Request, Response> {
  readonly message: IncomingMessage;
  readonly reply: ServerResponse;
  /** For a WebSocket that was opened before it was routed: arranges for `accept` to be called when it reaches its handler. */
  readonly watchAcceptance?: (accept: () => void) => void;
}

/** Returns the URL as it arrived. A router that strips a prefix from `url` keeps the full URL in `originalUrl`. */
export function urlOf(request: object): string {
  const { originalUrl, url } = request as { originalUrl?: string; url?: string };
  return originalUrl ?? url ?? '/';
}
