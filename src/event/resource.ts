import type { Properties } from './value.ts';

/**
 * The OpenTelemetry resource attributes that identify the service, such as `service.name`. Logs and traces share the
 * same resource.
 */
export type Resource = Properties;

/** The key is a symbol, so that the URL is not listed among the attributes but survives `{ ...resource }`. */
const schemaUrlKey = Symbol.for('spanlog.v1.schemaUrl');

/** Returns the resource with a schema URL. Anything but a non-empty string is ignored. */
export function withSchemaUrl(resource: Resource, url: unknown): Resource {
  return typeof url === 'string' && url !== '' ? { ...resource, [schemaUrlKey]: url.toWellFormed() } : resource;
}

/** Returns the URL of the schema that a resource's attributes follow. */
export function schemaUrlOf(resource: Resource): string | undefined {
  return Reflect.get(resource, schemaUrlKey) as string | undefined;
}
