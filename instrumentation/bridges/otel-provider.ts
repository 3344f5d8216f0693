import type { Logger, LoggerOptions, LoggerProvider, LogRecord } from '@opentelemetry/api-logs';
import { flush } from '../../src/lifecycle/flush.ts';
import { otel } from '../../src/context/otel.ts';
import type { OtelScope } from '../../src/event/otel-fields.ts';
import type { BridgedRecord } from '../../src/logger/bridged-record.ts';
import { isCaptureSuppressed, withoutCapture } from './loop-guard.ts';
import { levelOfRecord, readOtelRecord, readOtelScope } from './otel-record.ts';
import { isLineBridged, watchPinoLoggers } from './pino-internals.ts';
import { reportingErrors, isEnabled, emitRecord } from './emit-record.ts';

export interface SdkLoggerProvider extends LoggerProvider {
  forceFlush(): Promise<unknown>;
}

const pinoScope = '@opentelemetry/instrumentation-pino';

/**
 * Turns each record of OpenTelemetry's Logs API into an event. One provider serves every SDK that is started in turn,
 * because libraries keep the loggers that they got from it.
 */
export class PipelineLoggerProvider implements LoggerProvider {
  /** The SDK's provider. It holds the app's `logRecordProcessors`, which receive each record unchanged. */
  sdk: SdkLoggerProvider | undefined;

  getLogger(name: string, version?: string, options?: LoggerOptions): Logger {
    if (name === pinoScope) watchPinoLoggers();
    const sdkLogger = (): Logger | undefined => this.sdk?.getLogger(name, version, options);
    const within = <Result>(record: LogRecord, run: () => Result): Result =>
      otel().context.with(record.context ?? otel().context.active(), run);
    // The scope is read at the first record, when the configured limits are known and an error cannot reach the caller.
    let scope: OtelScope | undefined;
    const read = (record: LogRecord): BridgedRecord =>
      readOtelRecord(record, (scope ??= readOtelScope(version, options)));
    return {
      emit(record: LogRecord): void {
        const isDuplicate = isCaptureSuppressed() || (name === pinoScope && isLineBridged());
        reportingErrors('The bridge from the Logs API', () => {
          if (!isDuplicate) within(record, () => emitRecord(name, levelOfRecord(record), () => read(record)));
        });
        reportingErrors('A processor in sdk.logRecordProcessors', () =>
          withoutCapture(() => sdkLogger()?.emit(record)),
        );
      },
      enabled(query = {}): boolean {
        const level = query.severityNumber ? levelOfRecord(query) : 'fatal';
        return within(query, () => isEnabled(name, level)) || sdkLogger()?.enabled(query) === true;
      },
    };
  }

  /** Instrumentations for serverless platforms call this before the process is frozen. */
  forceFlush(): Promise<void> {
    return flush();
  }
}
