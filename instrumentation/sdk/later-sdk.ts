import { trace, type TraceAPI } from '@opentelemetry/api';
import { otel } from '../../src/context/otel.ts';
import { checkSentry } from '../../src/context/sentry.ts';
import { report } from '../../src/pipeline/self-log.ts';

/**
 * Warns if another SDK tries to start while Spanlog's is running. The API refuses its tracer provider, and says so only
 * to a diagnostic logger. Returns a function that stops watching.
 */
export function warnOfLaterSdk(): () => void {
  // Version 1.10 of the API is loaded twice, and the other SDK may use either copy.
  const copies = new Set<TraceAPI>([trace, otel().trace]);
  for (const api of copies) {
    const register = api.setGlobalTracerProvider.bind(api);
    api.setGlobalTracerProvider = (provider): boolean => {
      const isAccepted = register(provider);
      if (!isAccepted && !checkSentry())
        report(
          'Another OpenTelemetry SDK started after register, so it gets no spans. Start it first, and then call ' +
            'register({ sdk: false }).',
        );
      return isAccepted;
    };
  }
  return () => copies.forEach((api) => Reflect.deleteProperty(api, 'setGlobalTracerProvider'));
}
