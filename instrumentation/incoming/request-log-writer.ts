import { type Context, context, propagation } from '@opentelemetry/api';
import { ambientProperties } from '../../src/context/ambient.ts';
import { Scope, scopeOf, setScope } from '../../src/context/scope.ts';
import { contextSettings } from '../../src/context/settings.ts';
import { type Level, parseLevel, severityOf } from '../../src/event/level.ts';
import { requestCategory } from '../../src/event/request-category.ts';
import { serilogProperty } from '../../src/event/serilog-names.ts';
import { noProperties, overlay, type SharedProperties } from '../../src/event/shared-properties.ts';
import { parseTemplate } from '../../src/event/template.ts';
import type { Value } from '../../src/event/value.ts';
import { redactAs } from '../../src/logger/labelled-secret.ts';
import { LoggerCore } from '../../src/logger/logger-core.ts';
import type { BodyCapture } from './body-capture.ts';
import { type RequestState, nameSpan } from './request-state.ts';
import type { Incoming } from './incoming.ts';
import { runOptionCallback } from './option-callback.ts';
import type { RequestLoggingOptions } from './options.ts';

const defaultTemplate =
  'HTTP {http.request.method} {url.path} responded {http.response.status_code} in {elapsedMs:0.0000} ms';

export type Bodies = Readonly<Record<'request' | 'response', BodyCapture | undefined>>;

/** Writes the request log: the single event that summarises a request when it ends. */
export class RequestLogWriter<Request, Response> {
  private readonly options: RequestLoggingOptions<Request, Response>;
  private readonly core: LoggerCore;
  private readonly headers: Readonly<Record<'request' | 'response', readonly string[]>>;

  constructor(options: RequestLoggingOptions<Request, Response>) {
    this.options = options;
    this.core = new LoggerCore(requestCategory, noProperties);
    const headers = Array.isArray(options.headers)
      ? { request: options.headers as string[] }
      : (options.headers as Partial<typeof this.headers> | undefined);
    const lower = (names: readonly string[] = []): string[] => names.map((name) => name.toLowerCase());
    this.headers = { request: lower(headers?.request), response: lower(headers?.response) };
  }

  /**
   * Writes the request log, and names the server span after the route. The span is named even for a skipped request.
   */
  write(incoming: Incoming<Request, Response>, state: RequestState, bodies: Bodies | undefined): void {
    const { message, reply, request, response } = incoming;
    const elapsedMs = performance.now() - state.startedAt;
    const method = message.method ?? 'GET';
    const route = state.route?.();
    if (route !== undefined) nameSpan(state, method, route);

    const isAborted = !state.isResponseSent;
    context.with(logContextOf(state), () => {
      const level = this.levelOf(incoming, state, isAborted);
      if (!level || !this.core.isEnabled(severityOf[level])) return;

      const fields: Record<string, unknown> = {
        'http.request.method': method,
        'url.path': state.path,
        // As in nginx, 499 means that the client disconnected before a status was sent.
        'http.response.status_code': isAborted && !reply.headersSent ? 499 : reply.statusCode,
        elapsedMs,
      };
      const add = (name: string, value: unknown): void => {
        if (value !== undefined) fields[name] = value;
      };
      add('http.route', route);
      if (isAborted) add('aborted', true);
      for (const name of this.headers.request) add(`http.request.header.${name}`, message.headers[name]);
      for (const name of this.headers.response) add(`http.response.header.${name}`, reply.getHeader(name));
      add(
        'http.request.body',
        bodies?.request?.value(message.headers['content-type'], message.headers['content-encoding']),
      );
      add(
        'http.response.body',
        bodies?.response?.value(reply.getHeader('content-type'), reply.getHeader('content-encoding')),
      );
      Object.assign(
        fields,
        runOptionCallback('fields', () => this.options.fields?.(request, response)),
      );
      this.emit(level, fields);
    });
  }

  private levelOf(
    { request, response, reply }: Incoming<Request, Response>,
    state: RequestState,
    isAborted: boolean,
  ): Level | undefined {
    const { level, skip } = this.options;
    const failureLevel = reply.statusCode >= 500 ? 'error' : isAborted ? 'warn' : undefined;
    const isSkipped =
      typeof skip === 'function'
        ? runOptionCallback('skip', () => skip(request))
        : skip?.some((pattern) => matches(pattern, state.path));
    if (isSkipped && failureLevel !== 'error') return undefined;
    const chosen =
      typeof level === 'function'
        ? runOptionCallback('level', () => level(request, response, state.error))
        : (failureLevel ?? level);
    const threshold = parseLevel(chosen) ?? failureLevel ?? 'info';
    return threshold === 'none' ? undefined : threshold;
  }

  private emit(level: Level, fields: Record<string, unknown>): void {
    const { template = defaultTemplate } = this.options;
    const { names } = parseTemplate(template);
    const read = (name: string): unknown =>
      Object.hasOwn(fields, name) ? fields[name] : ambientProperties(context.active()).entries.get(name);
    const values = names.map((name) => read(name) ?? serilogValue(name, read));
    const others: Record<string, unknown> = {};
    for (const name of Object.keys(fields)) if (!names.includes(name)) others[name] = fields[name];
    this.core.emit(level, undefined, template, ...values, others);
  }
}

/** The request log has the scope in which the request's error was thrown, and all that `addToScope` added. */
function logContextOf(state: RequestState): Context {
  const { context: own, errorScope, operation } = state;
  const late = overlay(replacedBaggage(state), operation.late);
  if (late === noProperties && !errorScope) return own;
  const scope = new Scope(errorScope ?? scopeOf(own), late);
  // A value that another scope added must not replace the one that the error was logged with.
  const thrown = errorScope?.properties;
  return setScope(own, thrown ? new Scope(scope, { ...thrown, labels: noProperties.labels }) : scope);
}

/** Returns the values with which middleware replaced the caller's baggage, such as its tenant, for the whole request. */
function replacedBaggage({ context: own, lastContext, operation }: RequestState): SharedProperties {
  const scope = scopeOf(lastContext);
  const baggage = scope === scopeOf(own) || scope?.operation !== operation ? undefined : propagation.getBaggage(own);
  if (!baggage || !scope) return noProperties;
  const isSent = (key: string): boolean =>
    contextSettings.baggageKeys.includes(key) && baggage.getEntry(key) !== undefined;
  const replaced = [...scope.properties.entries].filter(([key]) => isSent(key));
  return replaced.length === 0 ? noProperties : { ...noProperties, entries: new Map(replaced) };
}

/** Resolves a hole such as `{RequestPath}`. Its value is first redacted under the name that it comes from. */
function serilogValue(hole: string, read: (name: string) => unknown): Value | undefined {
  const get = (name: string): Value | undefined => {
    const value = read(name) as Value | undefined;
    return typeof value === 'string' ? redactAs(name, value) : value;
  };
  return serilogProperty({ category: requestCategory, get }, hole);
}

function matches(pattern: string | RegExp, path: string): boolean {
  if (typeof pattern !== 'string') return path.search(pattern) >= 0;
  return pattern.endsWith('*') ? path.startsWith(pattern.slice(0, -1)) : path === pattern;
}
