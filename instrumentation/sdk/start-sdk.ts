import { metrics, propagation, ProxyTracerProvider, trace, type TracerProvider } from '@opentelemetry/api';
import { NodeSDK, type NodeSDKConfiguration } from '@opentelemetry/sdk-node';
import { configState } from '../../src/configure/state.ts';
import { ensureContextManager } from '../../src/context/context-manager.ts';
import { otel } from '../../src/context/otel.ts';
import { contextSettings } from '../../src/context/settings.ts';
import { registry } from '../../src/global/registry.ts';
import { describeError, report } from '../../src/pipeline/self-log.ts';
import type { SinkStats } from '../../src/pipeline/sink.ts';
import { exportersFor, isSdkDisabled } from '../../src/configure/otel-environment.ts';
import { guardPropagator } from './guard-propagator.ts';
import { guardTracers } from './guard-tracers.ts';
import { httpInstrumentations } from './http-instrumentations.ts';
import { warnOfLaterSdk } from './later-sdk.ts';
import { joinLogsApi, loggerProvider } from './logs-api.ts';
import { detectResource, sharedResource } from './resource.ts';
import { SpanExport } from './span-export.ts';

interface Flushable {
  forceFlush?: () => Promise<unknown>;
}

function tracerProvider(): Flushable {
  const provider = trace.getTracerProvider() as Partial<ProxyTracerProvider>;
  return (provider.getDelegate?.() ?? provider) as Flushable;
}

/** Whether an SDK has installed a tracer provider. The API's no-op provider has no `forceFlush`. */
function hasTracerProvider(): boolean {
  return tracerProvider().forceFlush !== undefined;
}

/** Returns a function that starts `NodeSDK`. The options override Spanlog's defaults. */
export function planSdk(options: Partial<NodeSDKConfiguration>): () => void {
  const detected = detectResource(options);
  return () => {
    configState.detectedResource = detected;
    if (!options.contextManager) ensureContextManager();
    if (isSdkDisabled()) return;

    const isOwnExport =
      !options.spanProcessors &&
      !options.traceExporter &&
      !('spanProcessor' in options) &&
      (exportersFor('TRACES') ?? []).every((name) => name === 'otlp' || name === 'none');
    const spanExport = isOwnExport ? new SpanExport() : undefined;
    const wantsMetrics = exportersFor('METRICS') !== undefined || 'metricReader' in options;
    const instrumentations = httpInstrumentations(options.instrumentations?.flat() ?? []);
    const sdk = new NodeSDK({
      // `null` makes the SDK keep the context manager that is already installed.
      contextManager: null as never,
      logRecordProcessors: [],
      ...(!wantsMetrics && { metricReaders: [] }),
      ...(spanExport && { spanProcessors: [spanExport] }),
      ...options,
      instrumentations,
      resource: sharedResource,
      autoDetectResources: false,
      serviceName: undefined,
    });
    joinLogsApi(() => sdk.start());
    guardPropagator();
    const stopWatching = warnOfLaterSdk();
    contextSettings.ownsPropagator = true;
    if (spanExport) configState.listeners.add(spanExport.follow);

    const provider = tracerProvider();
    if (hasTracerProvider()) guardTracers(provider as TracerProvider);
    const failed = (error: unknown): void => report(`The OpenTelemetry SDK could not flush: ${describeError(error)}`);
    registry.tracing = {
      stats: (): SinkStats | undefined => spanExport?.stats(),
      flush: (): Promise<unknown> =>
        Promise.all([(spanExport ?? provider).forceFlush?.(), loggerProvider.sdk?.forceFlush()]).catch(failed),
      close(): Promise<void> {
        // Reset the globals synchronously, so that a `register` call that follows can install its own.
        if (spanExport) configState.listeners.delete(spanExport.follow);
        stopWatching();
        contextSettings.ownsPropagator = false;
        loggerProvider.sdk = undefined;
        // Version 1.10 of the API is loaded twice. Disable the SDK's CommonJS copy too, or it keeps its old tracers.
        for (const api of [trace, otel().trace, propagation, metrics]) api.disable();
        // The instrumentations' patches cannot be removed, and would keep creating spans that nothing exports.
        for (const instrumentation of instrumentations) instrumentation.setTracerProvider(new ProxyTracerProvider());
        return sdk.shutdown().catch(failed);
      },
    };
  };
}
