import type { IncomingMessage } from 'node:http';
import { privateName } from '../../src/global/module-state.ts';
import { findMountPattern } from './find-mounts.ts';
import { type Layer, observeMatches, type Routing, takeMatchedLayer } from './layer.ts';
import { mountPattern } from './mount-pattern.ts';

interface RoutedRequest {
  readonly app?: Routing;
  readonly baseUrl?: string;
  readonly params?: unknown;
  readonly route?: { readonly path?: unknown };
}

interface Mount {
  /** The value of `request.baseUrl` inside the mount. */
  readonly baseUrl: string;
  /** The layer that matched the end of the base URL, if the request was being watched by then. */
  readonly layer: Layer | undefined;
  readonly app: Routing | undefined;
  readonly parent: Mount | undefined;
}

interface Watch {
  baseUrl: string | undefined;
  params: unknown;
  layer: Layer | undefined;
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
      watch.baseUrl = baseUrl;
      watch.mount = mountAt(this, watch.mount, baseUrl ?? '', watch.layer);
    },
  },
  params: {
    configurable: true,
    enumerable: true,
    get(this: Watched): unknown {
      return this[watchKey].params;
    },
    set(this: Watched, params: unknown): void {
      const watch = this[watchKey];
      watch.params = params;
      watch.layer = takeMatchedLayer() ?? watch.layer;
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
  const { app, baseUrl, params, route } = request;
  observeMatches(app);
  const mount = mountAt(request, undefined, baseUrl ?? '', undefined);
  const watch: Watch = { baseUrl, params, layer: undefined, mount, route, routeMount: mount };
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

function mountAt(
  request: RoutedRequest,
  current: Mount | undefined,
  baseUrl: string,
  layer: Layer | undefined,
): Mount | undefined {
  let parent = current;
  while (parent && !baseUrl.startsWith(parent.baseUrl)) parent = parent.parent;
  return baseUrl.length === (parent?.baseUrl.length ?? 0) ? parent : { baseUrl, layer, app: request.app, parent };
}

function patternOf(mount: Mount | undefined): string {
  if (!mount) return '';
  const { baseUrl, layer, app, parent } = mount;
  const text = baseUrl.slice(parent?.baseUrl.length ?? 0);
  const own = layer && mountPattern(layer, text);
  return own === undefined ? (findMountPattern(app, baseUrl) ?? patternOf(parent) + text) : patternOf(parent) + own;
}
