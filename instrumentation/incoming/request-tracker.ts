import { type Context, context } from '@opentelemetry/api';
import { start } from '../../src/configure/start.ts';
import { useContextApi } from '../../src/context/context-manager.ts';
import type { DebugOnErrorOptions } from '../../src/pipeline/debug-buffer.ts';
import { checkOptions, object, type Schema } from '../../src/pipeline/option-schema.ts';
import { describeError, report } from '../../src/pipeline/self-log.ts';
import { watchConnections } from './arrival.ts';
import { BodyCapture } from './body-capture.ts';
import { type Bodies, RequestLogWriter } from './request-log-writer.ts';
import { followConnection } from './connection.ts';
import { beginRequest, contextWithin, endRequest, type RequestState, requestStateOf } from './request-state.ts';
import { followUpgrade, isUpgrade, upgradeOf } from './upgrade.ts';
import type { Incoming, NodeIncoming } from './incoming.ts';
import { requestLoggingFields, type RequestLoggingOptions } from './options.ts';

/**
 * The part of `requestLogging` that all frameworks share. It gives each request a scope and a correlation ID, and
 * writes the request log when the request ends. Only the constructor throws.
 */
export class RequestTracker<Request, Response> {
  private readonly writer: RequestLogWriter<Request, Response>;
  private readonly debugOnError: DebugOnErrorOptions | undefined;
  private readonly bodyBytes: Readonly<Record<'request' | 'response', number>>;

  /** `adapterFields` is the schema of any additional options that the framework's adapter reads itself. */
  constructor(options: RequestLoggingOptions<Request, Response>, adapterFields: Readonly<Record<string, Schema>> = {}) {
    start();
    useContextApi(context);
    watchConnections();
    checkOptions(object({ ...requestLoggingFields, ...adapterFields }), options, ['requestLogging']);
    this.writer = new RequestLogWriter(options);
    this.debugOnError = options.debugOnError === true ? {} : options.debugOnError || undefined;
    const bodies =
      typeof options.bodies === 'object'
        ? options.bodies
        : { request: options.bodies ?? false, response: options.bodies ?? false };
    // `{ request: true }` logs only the request's body, and `{ request: false }` logs only the response's.
    const { maxBytes = 4096, request = bodies.response !== true, response = bodies.request !== true } = bodies;
    this.bodyBytes = { request: request ? maxBytes : 0, response: response ? maxBytes : 0 };
  }

  /**
   * Tracks a request until its response closes, or an upgrade until it is answered. Returns the context in which to run
   * the rest of the request.
   */
  follow(incoming: NodeIncoming<Request, Response>): Context {
    if (isUpgrade(incoming.message)) {
      const upgrade = upgradeOf(incoming);
      return this.enter(upgrade, (state) => followUpgrade(state, incoming, upgrade, () => this.end(upgrade, state)));
    }
    return this.enter(incoming, (state) => {
      const { message, reply } = incoming;
      const { request, response } = this.bodyBytes;
      const bodies: Bodies = {
        request: request > 0 ? BodyCapture.ofRequest(message, request) : undefined,
        response: response > 0 ? BodyCapture.ofResponse(reply, response) : undefined,
      };
      followConnection(state, message, reply, () => this.end(incoming, state, bodies));
    });
  }

  /**
   * Begins to track a request, and returns the context in which to run the rest of it. A request can pass the
   * middleware twice, in an app and in a router. `onBegin` is called only the first time, and must arrange for `end` to
   * be called.
   */
  enter(incoming: Incoming<Request, Response>, onBegin: (state: RequestState) => void): Context {
    try {
      const existing = requestStateOf(incoming.message);
      const state = existing ?? beginRequest(incoming, this.debugOnError);
      if (!existing) onBegin(state);
      if (!state.route) {
        state.route = incoming.watchRoute?.();
        if (!incoming.isRouteLate) state.operation.readRoute = state.route;
      }
      return existing ? contextWithin(existing) : state.context;
    } catch (error) {
      report(`A request continues without a correlation ID: ${describeError(error)}`, 'requestLogging');
      return context.active();
    }
  }

  end(incoming: Incoming<Request, Response>, state: RequestState, bodies?: Bodies): void {
    try {
      endRequest(state, incoming.reply.statusCode);
      this.writer.write(incoming, state, bodies);
    } catch (error) {
      report(`A request log could not be written: ${describeError(error)}`, 'request log');
    }
  }
}
