import { type Layer, matchOf, type Routing, stackOf } from './layer.ts';
import { mountPattern } from './mount-pattern.ts';

interface Candidate {
  readonly pattern: string;
  /** The layer that matched the end of the text. */
  readonly layer: Layer;
}

/**
 * Returns the pattern of mounts that a request passed unobserved, on its way to the middleware, by matching their text
 * against the app's routers again. Returns undefined if they cannot be reached from `app`.
 */
export function findMountPattern(app: Routing | undefined, text: string): string | undefined {
  const apps: Routing[] = [];
  for (let each = app; each && !apps.includes(each); each = each.parent) apps.unshift(each);
  let first: string | undefined;
  for (const { pattern, layer } of candidates(stackOf(apps[0]), apps.slice(1), text, [])) {
    if (leadsToMiddleware(layer)) return pattern;
    first ??= pattern;
  }
  return first;
}

function* candidates(
  stack: readonly Layer[],
  subApps: readonly Routing[],
  text: string,
  entered: readonly Layer[],
): Generator<Candidate> {
  for (const layer of stack) {
    const matched = layer.route || entered.includes(layer) ? undefined : matchOf(layer, text)?.path?.replace(/\/$/, '');
    if (matched === undefined || !text.startsWith(matched)) continue;
    const pattern = matched === '' ? '' : mountPattern(layer, matched);
    if (pattern === undefined) continue;
    if (matched === text) {
      yield { pattern, layer };
      continue;
    }
    // Express hides a mounted app in a closure of this name.
    const isApp = layer.name === 'mounted_app';
    const inner = stackOf(isApp ? subApps[0] : layer.handle);
    for (const found of candidates(inner, subApps.slice(isApp ? 1 : 0), text.slice(matched.length), [
      ...entered,
      layer,
    ]))
      yield { pattern: pattern + found.pattern, layer: found.layer };
  }
}

/** Other middleware may be mounted at a pattern that matches the same text, as `/:language` matches `/api`. */
function leadsToMiddleware(layer: Layer): boolean {
  return [layer, ...stackOf(layer.handle)].some(({ name }) => name === 'requestLogging' || name === 'mounted_app');
}
