import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import { privateName } from '../../src/global/module-state.ts';
import { findMountPattern } from './find-mounts.ts';
import type { Layer, Routing } from './layer.ts';
import { mountPattern } from './mount-pattern.ts';

interface RoutedRequest {
  readonly app?: Routing;
  readonly baseUrl?: string;
  readonly params?: object;
  readonly route?: { readonly path?: unknown };
}

interface Mount {
  /** The value of `request.baseUrl` inside the mount. */
  readonly baseUrl: string;
  /** The layer that matched the end of the base URL, if the request was being watched by then. */
  layer: Layer | undefined;
  readonly app: Routing | undefined;
  readonly params: object | undefined;
  readonly parent: Mount | undefined;
}

interface Watch {
  baseUrl: string | undefined;
  /** The mount that was just entered, whose layer is about to be called. */
  entered: Mount | undefined;
  mount: Mount | undefined;
  route: { readonly path?: unknown } | undefined;
  routeMount: Mount | undefined;
}

const watchKey = Symbol.for(privateName('routeWatch'));
type Watched = RoutedRequest & { [watchKey]: Watch };

// Express keeps only the last part of a route, and resets `baseUrl` as an error propagates out of nested routers. These
// accessors record the properties as Express sets them on the way in.
const watchers: PropertyDescriptorMap = {
  baseUrl: {
    configurable: true,
    enumerable: true,
    get(this: Watched): string | undefined {
      return this[watchKey].baseUrl;
    },
    set(this: Watched, baseUrl: string | undefined): void {
      const watch = this[watchKey];
      if (baseUrl === watch.baseUrl) return;
      const previous = watch.mount;
      watch.baseUrl = baseUrl;
      watch.mount = mountAt(this, watch.mount, baseUrl ?? '');
      watch.entered = watch.mount?.parent === previous ? watch.mount : undefined;
    },
  },
  route: {
    configurable: true,
    enumerable: true,
    get(this: Watched): unknown {
      return this[watchKey].route;
    },
    set(this: Watched, route: Watch['route']): void {
      const watch = this[watchKey];
      watch.route = route;
      watch.routeMount = watch.mount;
    },
  },
};

/** Returns a function that reads the full pattern of the last route entered, such as `/orgs/:org/users/:id`. */
export function watchRoute(message: IncomingMessage): () => string | undefined {
  const request = message as unknown as Watched;
  const { baseUrl, route } = request;
  const mount = mountAt(request, undefined, baseUrl ?? '');
  const watch: Watch = { baseUrl, entered: undefined, mount, route, routeMount: mount };
  request[watchKey] = watch;
  Object.defineProperties(request, watchers);
  return () => {
    const path = watch.route?.path as string | RegExp | unknown[] | undefined;
    if (path === undefined) return undefined;
    const prefix = patternOf(watch.routeMount);
    const paths = Array.isArray(path) ? path : [path];
    return paths.map((one) => (one === '/' && prefix !== '' ? prefix : prefix + String(one))).join(',');
  };
}

/** Notes the layer that Express is about to call. If that follows a change of the base URL, the layer is a mount. */
export function noteLayer(message: IncomingMessage, layer: Layer): void {
  const watch = (message as Partial<Watched>)[watchKey];
  if (!watch?.entered) return;
  watch.entered.layer = layer;
  watch.entered = undefined;
}

function mountAt(request: RoutedRequest, current: Mount | undefined, baseUrl: string): Mount | undefined {
  let parent = current;
  while (parent && !baseUrl.startsWith(parent.baseUrl)) parent = parent.parent;
  return baseUrl.length === (parent?.baseUrl.length ?? 0)
    ? parent
    : { baseUrl, layer: undefined, app: request.app, params: request.params, parent };
}

function patternOf(mount: Mount | undefined): string {
  if (!mount) return '';
  const { baseUrl, layer, app, params, parent } = mount;
  const text = baseUrl.slice(parent?.baseUrl.length ?? 0);
  const own = layer && mountPattern(layer, text);
  if (own !== undefined) return patternOf(parent) + own;
  return findMountPattern(app, baseUrl) ?? patternOf(parent) + withParameterNames(text, params);
}

/** A router that runs without an app has no known layers. Its segments are then compared with the parameters. */
function withParameterNames(text: string, params: object = {}): string {
  const names = new Map(Object.entries(params).map(([name, value]) => [value as unknown, `:${name}`]));
  return text.replace(/[^/]+/g, (segment) => names.get(unescape(segment)) ?? segment);
}
