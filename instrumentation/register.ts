import { context } from '@opentelemetry/api';
import type { NodeSDKConfiguration } from '@opentelemetry/sdk-node';
import '../src/interop/join.ts';
import { flush } from '../src/lifecycle/flush.ts';
import { shutdown } from '../src/configure/shutdown.ts';
import { planConfigurationFromSources } from '../src/config-loader/plan-from-sources.ts';
import { type ConfiguredOptions, configuredOptionSchemas } from '../src/config-loader/options.ts';
import { getSettings, onSettingsChange } from '../src/configure/active-settings.ts';
import { start } from '../src/configure/start.ts';
import { configState } from '../src/configure/state.ts';
import { useContextApi } from '../src/context/context-manager.ts';
import { otelGlobals } from '../src/context/otel.ts';
import { registry } from '../src/global/registry.ts';
import { anyObject, boolean, checkOptions, either, object } from '../src/pipeline/option-schema.ts';
import { report } from '../src/pipeline/self-log.ts';
import { defaultSinks } from './default-sinks.ts';
import { patchHttp } from './isolation/patch-http.ts';
import { propagateThroughUndici } from './outgoing/undici.ts';
import { resourceOfOwnSdk } from './sdk/resource.ts';
import { planSdk } from './sdk/start-sdk.ts';

/** The options of `register`. */
export interface RegisterOptions extends ConfiguredOptions {
  /** Extra options for `NodeSDK`, or `false` if the app starts an SDK of its own. */
  readonly sdk?: Partial<NodeSDKConfiguration> | boolean;
}

/** The functions of the same names, for an app that keeps the result of `register`. */
export interface Registration {
  readonly flush: () => Promise<void>;
  readonly shutdown: () => Promise<void>;
  readonly getSettings: typeof getSettings;
  readonly onSettingsChange: typeof onSettingsChange;
}

const registerSchema = object({ ...configuredOptionSchemas, sdk: either(anyObject, boolean) });

/**
 * Starts logging, tracing and propagation over HTTP. Configuration files and environment variables override the
 * options. It is synchronous, and throws for an invalid option. A second call replaces the configuration, and keeps the
 * SDK that the first call started.
 *
 * @example
 * ```ts
 * import { register } from 'spanlog/instrumentation';
 *
 * register({ serviceName: 'booking', level: 'info' });
 * ```
 */
export function register(options: RegisterOptions = {}): Registration {
  start();
  checkOptions(registerSchema, options, ['register']);
  const { sdk = true, ...configured } = options;
  const defaults = configState.defaultSinks ?? defaultSinks();
  const applyConfiguration = planConfigurationFromSources(configured, defaults);
  const isRunning = registry.tracing !== undefined;
  const hasOtherSdk = !isRunning && otelGlobals()?.trace !== undefined;
  const startSdk = sdk === false || isRunning || hasOtherSdk ? undefined : planSdk(sdk === true ? {} : sdk);

  configState.defaultSinks = defaults;
  // Under version 1.10 of the API, this is another copy than the one that the core loads.
  useContextApi(context);
  propagateThroughUndici();
  patchHttp(() => {
    if (startSdk) startSdk();
    else if (!isRunning) configState.detectedResource = resourceOfOwnSdk();
  });
  applyConfiguration();

  if (hasOtherSdk && sdk !== false)
    report(
      'An OpenTelemetry SDK is already running, so register started none. Pass sdk: false to silence this warning.',
    );
  if (isRunning && typeof sdk === 'object')
    report('register was called twice, so the sdk option of the second call is ignored.');
  return { flush, shutdown, getSettings, onSettingsChange };
}
