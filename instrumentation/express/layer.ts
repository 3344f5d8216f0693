import { moduleState } from '../../src/global/module-state.ts';

/** What a layer matched in a path. */
export interface Match {
  readonly path?: string;
  readonly params?: Readonly<Record<string, unknown>>;
  /** The path that the layer was added with. Only Express 5.3 and later keep it. */
  readonly pattern?: string | RegExp;
}

/** An app or a router. */
export interface Routing {
  readonly stack?: readonly Layer[];
  /** An app's router in Express 4, where reading `router` throws. */
  readonly _router?: Routing;
  readonly router?: Routing;
  readonly lazyrouter?: unknown;
  /** The app that this one is mounted on. */
  readonly parent?: Routing;
}

/** An entry of an Express router: a route, a middleware, or a mounted router or app. */
export interface Layer extends Match {
  readonly name?: string;
  readonly route?: unknown;
  readonly handle?: Routing;
  /** The compiled path, in Express 4. */
  readonly regexp?: RegExp;
  /** The compiled paths, in Express 5. */
  readonly matchers?: readonly ((path: string) => unknown)[];
  /** Express 5.3 returns the match. Earlier versions return a boolean, and store the match on the layer. */
  match(this: Layer, path: string): Match | boolean;
}

const state = moduleState('expressLayers', () => ({
  patched: new WeakSet<object>(),
  lastMatched: undefined as Layer | undefined,
}));

export function stackOf(routing: Routing | undefined): readonly Layer[] {
  return routing?.stack ?? (routing?.lazyrouter ? routing._router : routing?.router)?.stack ?? [];
}

/** Makes the layers of this app's copy of Express note their matches. A request does not say which layer it is in. */
export function observeMatches(app: Routing | undefined): void {
  if (!app || state.patched.has(app)) return;
  state.patched.add(app);
  const [first] = stackOf(app);
  const prototype = first && (Object.getPrototypeOf(first) as Layer);
  if (typeof prototype?.match !== 'function' || state.patched.has(prototype)) return;
  state.patched.add(prototype);
  const original = Reflect.get(prototype, 'match');
  prototype.match = function match(path): Match | boolean {
    const result = original.call(this, path);
    if (result) state.lastMatched = this;
    return result;
  };
}

/** Returns the layer that has just matched, once. A router sets `request.params` right after a match. */
export function takeMatchedLayer(): Layer | undefined {
  const { lastMatched } = state;
  state.lastMatched = undefined;
  return lastMatched;
}

/** Matches a path again, and gives the parameters as they were before any `app.param` converted them. */
export function matchOf(layer: Layer, path: string): Match | undefined {
  const { lastMatched } = state;
  try {
    // The match is made on a copy, because a result that is stored on the real layer would disturb the routing.
    const copy = Object.create(layer) as Layer;
    const result = copy.match(path);
    return result === true ? copy : result || undefined;
  } catch {
    // A parameter has broken percent-encoding.
    return undefined;
  } finally {
    state.lastMatched = lastMatched;
  }
}
