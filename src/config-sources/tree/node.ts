import { withCharacterNames } from '../odd-characters.ts';

/** The place where a value was written. */
export interface Origin {
  /** The file's path, the variable's name or the command-line argument, spelled as the user would search for it. */
  readonly source: string;
  /** The line number, counted from 1. Only a value from a file has one. */
  readonly line?: number;
  /** The precedence of the source. When two sources set the same value, the one with the higher rank wins. */
  readonly rank: number;
  /** On the `type` of a sink that was translated from .NET: how a warning names it, such as `target "file"`. */
  readonly dotnetSink?: string;
}

export type Scalar = string | number | boolean | null;

/**
 * A JSON value that records the origin of everything in it. Every configuration source is read into a tree of these.
 */
export type Node =
  | { readonly kind: 'scalar'; readonly value: Scalar; readonly origin: Origin }
  | { readonly kind: 'list'; readonly items: readonly Node[]; readonly origin: Origin }
  | {
      readonly kind: 'map';
      readonly entries: ReadonlyMap<string, Node>;
      readonly origin: Origin;
      /**
       * Marks a map of sinks that are added to the default sinks. An unmarked map that defines a sink replaces them.
       */
      readonly isAddition?: boolean;
      /** The members that a later member with the same key has replaced. */
      readonly replaced?: readonly (readonly [key: string, node: Node])[];
    };

export type MapNode = Extract<Node, { kind: 'map' }>;

/** A warning about something in a source that could not be applied. */
export interface Skipped {
  readonly message: string;
  readonly origin: Origin;
}

/** Formats an origin for a message, as in `appsettings.json:12`. */
export function describeOrigin({ source, line }: Origin): string {
  return line === undefined ? source : `${source}:${line}`;
}

/**
 * An error in a configuration source. Its message starts with the origin. The `problem` should name the key, and the
 * nearest valid spelling if there is one.
 */
export class ConfigError extends Error {
  override readonly name = 'ConfigError';
  readonly origin: Origin;
  readonly problem: string;

  constructor(origin: Origin, problem: string) {
    super(`${describeOrigin(origin)}: ${withCharacterNames(problem)}`);
    this.problem = problem;
    this.origin = origin;
  }
}

/**
 * Plain data from which `nodeOf` builds a tree. Any value in it may be a `Located` node, which keeps its own origin.
 * Members that are `undefined` are left out.
 */
export type Data = Scalar | Located | readonly Data[] | { readonly [key: string]: Data | undefined };

/** Wraps a node, so that `nodeOf` can tell it from the plain data around it. */
export class Located {
  readonly node: Node;

  constructor(node: Node) {
    this.node = node;
  }
}

/** Gives plain data an origin, which it keeps when it is nested in other data. */
export function at(origin: Origin, data: Data): Located {
  return new Located(nodeOf(data, origin));
}

/** Builds a tree from plain data. Every value that is not `Located` gets `origin`. */
export function nodeOf(data: Data, origin: Origin): Node {
  if (data instanceof Located) return data.node;
  if (typeof data !== 'object' || data === null) return { kind: 'scalar', value: data, origin };
  if (Array.isArray(data)) return { kind: 'list', items: data.map((item: Data) => nodeOf(item, origin)), origin };
  const entries = new Map<string, Node>();
  for (const [key, item] of Object.entries(data) as [string, Data | undefined][]) {
    if (item !== undefined) entries.set(key, nodeOf(item, origin));
  }
  return { kind: 'map', entries, origin };
}

/** Converts a tree to plain JSON data, without its origins. */
export function plainOf(node: Node): unknown {
  if (node.kind === 'scalar') return node.value;
  if (node.kind === 'list') return node.items.map(plainOf);
  return Object.fromEntries([...node.entries].map(([key, item]) => [key, plainOf(item)]));
}

/** Finds a member of a map, ignoring letter case. An exact match is preferred. */
export function memberOf(node: Node | undefined, key: string): Node | undefined {
  if (node?.kind !== 'map') return undefined;
  const lower = key.toLowerCase();
  return node.entries.get(key) ?? [...node.entries].findLast(([name]) => name.toLowerCase() === lower)?.[1];
}
