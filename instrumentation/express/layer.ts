/** What a layer matched in a path. */
export interface Match {
  readonly path?: string;
  readonly params?: Readonly<Record<string, unknown>>;
  /** The path that the layer was added with. Express 5 keeps it from version 2.3 of its `router` package on. */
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
  /** `router` 2.3 returns the match. Earlier versions return a boolean, and store the match on the layer. */
  match(this: Layer, path: string): Match | boolean;
}

export function stackOf(routing: Routing | undefined): readonly Layer[] {
  return routing?.stack ?? (routing?.lazyrouter ? routing._router : routing?.router)?.stack ?? [];
}

/** Matches a path again, and gives the parameters as they were before any `app.param` converted them. */
export function matchOf(layer: Layer, path: string): Match | undefined {
  try {
    // The match is made on a copy, because a result that is stored on the real layer would disturb the routing.
    const copy = Object.create(layer) as Layer;
    const result = copy.match(path);
    return result === true ? copy : result || undefined;
  } catch {
    // A parameter has broken percent-encoding.
    return undefined;
  }
}
