import type { Context } from '@opentelemetry/api';
import { otel } from '../../src/context/otel.ts';
import { isError } from '../../src/event/captured-error.ts';
import { read } from '../../src/event/guarded-read.ts';
import { moduleState } from '../../src/global/module-state.ts';
import { detectSinkLoop, withoutCapture } from './loop-guard.ts';
import { reportingErrors } from './emit-record.ts';

/** A winston log record, which winston calls `info`. */
export type Info = Record<string | symbol, unknown>;

export const splatKey: symbol = Symbol.for('splat');

export const levelKey: symbol = Symbol.for('level');

export const bridgeMark: symbol = Symbol.for('spanlog.v1.winstonTransport');

export interface WinstonLogger {
  readonly level?: string;
  readonly levels?: Readonly<Record<string, number>>;
  readonly transports?: readonly object[];
  write(info: unknown, ...rest: unknown[]): unknown;
  push(info: unknown, ...rest: unknown[]): unknown;
  _transform(info: unknown, ...rest: unknown[]): unknown;
  emit(name: unknown, ...rest: unknown[]): unknown;
}

/** What was known about a record when it was logged, before any format ran. */
export interface WinstonCall {
  readonly logger: WinstonLogger | undefined;
  readonly context: Context;
  readonly timestamp: number;
  readonly message: unknown;
  readonly error: Error | undefined;
  /** The error's message, if winston made it part of the record's. */
  readonly mergedMessage: string | undefined;
  /** The error's own fields that winston copied to the record. */
  readonly mergedFields: readonly (readonly [name: string, value: unknown])[];
  /** The objects whose own fields the record may have: the record itself, and the call's other arguments. */
  readonly sources: readonly unknown[];
  /** Whether the caller passed a `timestamp`, and likewise a `label`. If not, any such field was added by a format. */
  readonly hasTimestamp: boolean;
  readonly hasLabel: boolean;
  readonly isSinkLoop: boolean;
}

// The calls are kept in a WeakMap, because other transports would print a property on the record.
const { calls, watched } = moduleState('winston', () => ({
  calls: new WeakMap<object, WinstonCall>(),
  watched: new WeakSet<object>(),
}));

export function callOf(info: Info): WinstonCall {
  return calls.get(info) ?? newCall(info, undefined);
}

/**
 * Patches a logger to remember the context of each call, and to follow the call's record through the formats. A winston
 * logger is a stream: while any transport is slow, it buffers records and later delivers them in an unrelated context.
 */
export function watchCalls(loggerOrChild: WinstonLogger): void {
  let logger = loggerOrChild;
  // A child logger inherits from its parent and writes through it, so patch the root logger.
  while (!Object.hasOwn(logger, '_writableState') && '_writableState' in logger)
    logger = Object.getPrototypeOf(logger) as WinstonLogger;
  if (watched.has(logger) || typeof logger._transform !== 'function') return;
  watched.add(logger);

  const { write, _transform: transform, push, emit } = logger;
  let formatting: WinstonCall | undefined;
  logger.write = (info, ...rest): unknown => {
    if (isInfo(info)) reportingErrors('winstonTransport', () => calls.set(info, newCall(info, logger)));
    return write.call(logger, info, ...rest);
  };
  logger._transform = (info, ...rest): unknown => {
    formatting = calls.get(info as object);
    return transform.call(logger, info, ...rest);
  };
  logger.push = (info, ...rest): unknown => {
    if (formatting && isInfo(info)) calls.set(info, formatting);
    return push.call(logger, info, ...rest);
  };
  // The other transports may print through a captured console, or emit to the Logs API.
  logger.emit = (name, ...rest): unknown => {
    const run = (): unknown => emit.call(logger, name, ...rest);
    return name === 'data' && logger.transports?.some((transport) => bridgeMark in transport)
      ? withoutCapture(run)
      : run();
  };
}

function isInfo(value: unknown): value is Info {
  return typeof value === 'object' && value !== null;
}

function newCall(info: Info, logger: WinstonLogger | undefined): WinstonCall {
  const splat = info[splatKey];
  const { message } = info;
  // `format.errors` and `format.splat` flatten errors, so find the error before they run.
  const values: unknown[] = Array.isArray(splat) ? splat : [];
  const error = [info instanceof Error && info, message, ...values].find(isError) as (Error & Info) | undefined;
  const text = error && read(error, 'message');
  const isMerged = error !== undefined && (error === info || error === values[0]);
  const hasText = (own: string): boolean =>
    message === error || (isMerged && typeof message === 'string' && message.endsWith(own));
  const names = isMerged ? Object.keys(error).filter((name) => Object.hasOwn(info, name)) : [];
  return {
    logger,
    context: otel().context.active(),
    timestamp: Date.now(),
    message,
    error,
    mergedMessage: typeof text === 'string' && hasText(text) ? text : undefined,
    mergedFields: names.map((name) => [name, read(info, name)]),
    sources: [info, ...values],
    hasTimestamp: 'timestamp' in info,
    hasLabel: 'label' in info,
    isSinkLoop: detectSinkLoop('winston'),
  };
}
