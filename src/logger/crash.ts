import { otel } from '../context/otel.ts';
import { lastThrow } from '../context/last-throw.ts';
import { noProperties } from '../event/shared-properties.ts';
import { debugBufferOf } from '../pipeline/debug-buffer.ts';
import { asError } from './call-form.ts';
import { LoggerCore } from './logger-core.ts';

/**
 * Logs an uncaught error or an unhandled rejection as `fatal`, with category `process`, in the context that threw it.
 */
export function logCrash(error: unknown, origin: string): void {
  const template = origin === 'unhandledRejection' ? 'Unhandled rejection' : 'Uncaught exception';
  const throwContext = lastThrow.context ?? otel().context.active();
  otel().context.with(throwContext, () => {
    debugBufferOf(throwContext)?.failAll();
    new LoggerCore('process', noProperties).emit('fatal', undefined, asError(error), template);
  });
}
