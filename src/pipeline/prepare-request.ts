import type { Limits } from '../event/limits.ts';
import type { EventRequest } from '../event/serilog-names.ts';
import { truncate } from '../event/truncate.ts';
import type { Value } from '../event/value.ts';
import type { SharedRedactor } from '../global/interface.ts';
import { privateName } from '../global/module-state.ts';

interface Settings {
  readonly limits: Limits;
  readonly redactor: SharedRedactor | undefined;
}

/** The result is cached on the request. As the key of a WeakMap, a request would survive minor garbage collections. */
const preparedKey: unique symbol = Symbol.for(privateName('preparedRequest'));

interface CachingRequest extends EventRequest {
  [preparedKey]?: { readonly settings: Settings; readonly result: EventRequest };
}

/**
 * Returns a request's method and path as the request log has them: truncated, redacted, and without a reference to the
 * whole URL. The events of one request share the result.
 */
export function prepareRequest(request: CachingRequest, settings: Settings): EventRequest {
  const cached = request[preparedKey];
  if (cached?.settings === settings) return cached.result;
  const result = {
    method: prepare('http.request.method', request.method, settings),
    path: prepare('url.path', request.path, settings),
  };
  request[preparedKey] = { settings, result };
  return result;
}

function prepare(name: string, value: Value | undefined, { limits, redactor }: Settings): Value | undefined {
  if (typeof value !== 'string') return undefined;
  const text = truncate(value, limits.maxStringBytes);
  return redactor ? redactor.property(name, text) : text;
}
