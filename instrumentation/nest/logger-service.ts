import { context } from '@opentelemetry/api';
import { start } from '../../src/configure/start.ts';
import { type Level, severityOf } from '../../src/event/level.ts';
import { noProperties } from '../../src/event/shared-properties.ts';
import { type Category, categoryName } from '../../src/logger/category.ts';
import { LoggerCore } from '../../src/logger/logger-core.ts';
import { describeError, report } from '../../src/pipeline/self-log.ts';
import { activeRequestState } from '../incoming/request-state.ts';
import { hasClientStatus, markFailure, throwContextOf } from '../incoming/request-error.ts';
import { contextOf, readCall } from './logger-call.ts';

const levels = { verbose: 'trace', debug: 'debug', log: 'info', warn: 'warn', error: 'error', fatal: 'fatal' } as const;

/** The context name under which Nest logs a request's error if none of the app's exception filters handled it. */
const unhandledContext = 'ExceptionsHandler';

/**
 * A `LoggerService` that sends everything logged through NestJS to Spanlog. Nest's context name becomes the event's
 * category, and messages are never parsed as templates. The logging methods never throw.
 *
 * @example
 * ```ts
 * import type { Type } from '@nestjs/common';
 * import { NestFactory } from '@nestjs/core';
 * import { requestLogging, SpanlogLogger } from 'spanlog/nest';
 *
 * export async function bootstrap(appModule: Type): Promise<void> {
 *   const app = await NestFactory.create(appModule, { logger: new SpanlogLogger() });
 *   app.use(requestLogging());
 *   await app.listen(3000);
 * }
 * ```
 */
export class SpanlogLogger {
  private category: Category;
  private leastSeverity = 0;

  /** Creates a logger. `context` is the category for calls that pass no context name, and is `nest` by default. */
  constructor(context: Category = 'nest') {
    start();
    this.category = context;
  }

  /** Logs at the `trace` level. */
  verbose(message: unknown, ...parameters: unknown[]): void {
    this.write('trace', message, parameters);
  }

  /** Logs at the `debug` level. */
  debug(message: unknown, ...parameters: unknown[]): void {
    this.write('debug', message, parameters);
  }

  /** Logs at the `info` level. */
  log(message: unknown, ...parameters: unknown[]): void {
    this.write('info', message, parameters);
  }

  /** Logs at the `warn` level. */
  warn(message: unknown, ...parameters: unknown[]): void {
    this.write('warn', message, parameters);
  }

  /** Logs at the `error` level. An Error or a stack trace among the arguments becomes the event's error. */
  error(message: unknown, ...parameters: unknown[]): void {
    this.write('error', message, parameters);
  }

  /** Logs at the `fatal` level. */
  fatal(message: unknown, ...parameters: unknown[]): void {
    this.write('fatal', message, parameters);
  }

  /** Sets the category for calls that pass no context name. */
  setContext(context: Category): void {
    this.category = context;
  }

  /** Drops calls below the lowest of these levels. Spanlog's own level rules still apply to the other calls. */
  setLogLevels(enabled: readonly ('verbose' | 'debug' | 'log' | 'warn' | 'error' | 'fatal')[]): void {
    this.leastSeverity = Math.min(...enabled.map((name) => severityOf[levels[name]] ?? Infinity));
  }

  private write(level: Level, message: unknown, parameters: readonly unknown[]): void {
    try {
      const contextName = contextOf(parameters);
      const core = new LoggerCore(categoryName(contextName || this.category) ?? '', noProperties);
      const state = contextName === unhandledContext ? activeRequestState() : undefined;
      const isEnabled = severityOf[level] >= this.leastSeverity && core.isEnabled(severityOf[level]);
      if (!isEnabled && !state) return;

      const others = contextName === undefined ? parameters : parameters.slice(0, -1);
      const record = readCall(message, others, level === 'error' && contextName !== undefined);
      // Nest sends the error response itself, so no error middleware sees the error. Record it on the span here.
      const thrown: unknown = record.error ?? message;
      const active = state ? throwContextOf(state, thrown) : context.active();
      if (state && !markFailure(state, thrown, hasClientStatus(record.error), active)) return;
      if (isEnabled) context.with(active, () => core.emitBridged(level, record));
    } catch (error) {
      report(`A call to Nest's logger could not be logged: ${describeError(error)}`, 'SpanlogLogger');
    }
  }
}
