import { type Attributes, type ProxyTracerProvider, trace } from '@opentelemetry/api';
import {
  defaultResource,
  detectResources,
  envDetector,
  hostDetector,
  osDetector,
  processDetector,
  type Resource as SdkResource,
  type ResourceDetector,
  resourceFromAttributes,
  serviceInstanceIdDetector,
} from '@opentelemetry/resources';
import type { NodeSDKConfiguration } from '@opentelemetry/sdk-node';
import { memoizeByObject } from '../../src/event/memoize.ts';
import { type Resource, schemaUrlOf, withSchemaUrl } from '../../src/event/resource.ts';
import { runtime } from '../../src/pipeline/runtime.ts';
import { environmentList } from '../../src/configure/otel-environment.ts';

/** The detectors that `OTEL_NODE_RESOURCE_DETECTORS` can name. None uses the network. Later ones override earlier. */
const localDetectors: Readonly<Record<string, ResourceDetector>> = {
  host: hostDetector,
  os: osDetector,
  process: processDetector,
  serviceinstance: serviceInstanceIdDetector,
  env: envDetector,
};

/**
 * Detects the resource as `NodeSDK` would. Some attributes are detected asynchronously, so the returned function reads
 * those that are available so far.
 */
export function detectResource(sdk: Partial<NodeSDKConfiguration>): () => Resource {
  const wanted = environmentList('OTEL_NODE_RESOURCE_DETECTORS') ?? ['host', 'process', 'serviceinstance', 'env'];
  const named = Object.entries(localDetectors).filter(([name]) => wanted.includes(name) || wanted.includes('all'));
  const detectors =
    sdk.autoDetectResources === false ? [] : (sdk.resourceDetectors ?? named.map(([, detector]) => detector));
  const resource = defaultResource()
    .merge(sdk.resource ?? null)
    .merge(detectResources({ detectors }))
    .merge(resourceFromAttributes(sdk.serviceName === undefined ? {} : { 'service.name': sdk.serviceName }));
  // The local detectors find only `host.id` asynchronously, which does not justify a resource that changes later.
  const attributes = attributesOf(resource);
  const snapshot = attributes();
  return sdk.resourceDetectors || sdk.resource ? attributes : (): Resource => snapshot;
}

function attributesOf(resource: SdkResource): () => Resource {
  const read = (): Resource => {
    // Earlier entries win. Command-line arguments often hold secrets, and would be copied onto every batch.
    const settled = resource
      .getRawAttributes()
      .filter(([name, value]) => value != null && !(value instanceof Promise) && name !== 'process.command_args');
    return withSchemaUrl(Object.fromEntries(settled.reverse()) as Resource, resource.schemaUrl);
  };
  let snapshot = read();
  resource.waitForAsyncAttributes?.().then(
    () => (snapshot = read()),
    () => undefined,
  );
  return () => snapshot;
}

/**
 * Returns a function that reads the resource of an SDK that the app starts itself, before or after `register`. The SDK
 * has no public API for that, so it reads a private field.
 */
export function resourceOfOwnSdk(): () => Resource | undefined {
  let found: (() => Resource) | undefined;
  return () => {
    if (found) return found();
    const provider = (trace.getTracerProvider() as Partial<ProxyTracerProvider>).getDelegate?.();
    const resource = (provider as { _resource?: Partial<SdkResource> } | undefined)?._resource;
    if (typeof resource?.getRawAttributes === 'function') found = attributesOf(resource as SdkResource);
    return found?.();
  };
}

const asSdkResource = memoizeByObject((resource: Resource) =>
  resourceFromAttributes(resource as Attributes, { schemaUrl: schemaUrlOf(resource) }),
);

/** The resource for the SDK. It always equals the resource of the logs, even if a later configuration changes it. */
export const sharedResource: SdkResource = {
  get attributes(): Attributes {
    return runtime.resource() as Attributes;
  },
  get schemaUrl(): string | undefined {
    return schemaUrlOf(runtime.resource());
  },
  getRawAttributes: () => asSdkResource(runtime.resource()).getRawAttributes(),
  merge: (other) => asSdkResource(runtime.resource()).merge(other),
};
