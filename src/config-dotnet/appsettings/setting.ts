import { at, ConfigError, type Data, type Located, type Node, type Origin } from '../../config-sources/tree/node.ts';
import { satisfiedBy } from '../translation/satisfied.ts';
import { adviceFor, matchName, typoFor } from '../translation/spelling.ts';
import { UnusableError } from '../translation/unusable.ts';
import type { Usage } from './usage.ts';

/**
 * A node of the merged configuration, read as .NET reads it: keys ignore case, lists are maps by index, and null or
 * blank text counts as absent. It records which keys were requested, so that `checkUnread` can report the others,
 * and which values were used, so that `reportUnused` can report those that were requested and then left aside.
 */
export class Setting {
  readonly node: Node;
  readonly key: string;
  /** The full key, such as `Serilog:WriteTo:0:Name`. */
  readonly path: string;
  readonly #usage: Usage;
  /** The keys that have been requested, by their lower-case form. `checkUnread` treats them as the valid keys. */
  readonly #requested = new Map<string, string>();
  #byKey: ReadonlyMap<string, Setting> | undefined;

  constructor(node: Node, usage: Usage, key: string = '', parentPath: string = '') {
    this.node = node;
    this.key = key;
    this.path = parentPath === '' ? key : `${parentPath}:${key}`;
    this.#usage = usage;
  }

  /** Returns all members, including blank ones. */
  #members(): Setting[] {
    const { node } = this;
    const entries = node.kind === 'map' ? [...node.entries] : node.kind === 'list' ? [...node.items.entries()] : [];
    return entries.map(([key, item]) => new Setting(item, this.#usage, String(key), this.path));
  }

  get isBlank(): boolean {
    return this.node.kind === 'scalar' && String(this.node.value ?? '').trim() === '';
  }

  get isScalar(): boolean {
    return this.node.kind === 'scalar';
  }

  /** Returns the members that are not blank. Throws if this setting is a single value. */
  children(): Setting[] {
    if (this.isScalar && !this.isBlank) this.fail('must be a section, not a single value.');
    return this.#members().filter((member) => !member.isBlank);
  }

  /** Returns the first of these members that has a value, or else the first that is present but blank. */
  memberOrBlank(...keys: string[]): Setting | undefined {
    for (const key of keys) this.#requested.set(folded(key), key);
    const byKey = (this.#byKey ??= new Map(this.#members().map((member) => [folded(member.key), member])));
    const found = keys.flatMap((key) => byKey.get(folded(key)) ?? []);
    return found.find((member) => !member.isBlank) ?? found[0];
  }

  /** Returns the first of these members that has a value. */
  member(...keys: string[]): Setting | undefined {
    const member = this.memberOrBlank(...keys);
    return member?.isBlank ? undefined : member;
  }

  /** Returns the first of these members that has a value, or else an empty section. */
  section(...keys: [string, ...string[]]): Setting {
    const empty: Node = { kind: 'map', entries: new Map(), origin: this.node.origin };
    return this.member(...keys) ?? new Setting(empty, this.#usage, keys[0], this.path);
  }

  /** Returns the first of these members that has a value, and throws if there is none. */
  required(...keys: [string, ...string[]]): Setting {
    const member = this.member(...keys);
    if (member) return member;
    for (const other of this.#unrequested()) other.rejectTypo(other.key, keys);
    return this.failAsUnusable(`needs "${keys[0]}".`);
  }

  /**
   * Accepts members that need no translation, in the notation of `satisfiedBy`. One with a value that Spanlog does not
   * satisfy causes a warning.
   */
  ignore(...declarations: string[]): void {
    for (const satisfied of declarations.map(satisfiedBy)) {
      const member = this.member(satisfied.name);
      if (!member || satisfied.holdsFor(member.isScalar ? member.text() : member.key)) member?.discard();
      else member.skip(`skipped, because Spanlog behaves as if it were "${satisfied.behavior}".`);
    }
  }

  /** Records that nothing in this setting needs a warning, or a further one. */
  discard(): void {
    this.#usage.use(this.node);
  }

  /** Warns about each value in this setting that was neither used nor discarded. */
  reportUnused(): void {
    if (this.isBlank || isComment(this.key) || this.#usage.isUsed(this.node)) return;
    if (this.isScalar) this.skip('skipped, because it has no effect in Spanlog here.');
    for (const member of this.#members()) member.reportUnused();
  }

  #unrequested(): Setting[] {
    return this.children().filter(({ key }) => !this.#requested.has(folded(key)) && !isComment(key));
  }

  /**
   * Checks the members that were never requested, apart from the `harmless` ones. A misspelled member throws, and the
   * rest are named in one warning.
   */
  checkUnread(...harmless: string[]): void {
    this.ignore(...harmless);
    const others = this.#unrequested();
    for (const other of others) other.rejectTypo(other.key, this.#requested.values());
    const names = others.map(({ key }) => `"${key}"`).join(', ');
    const [first] = others;
    if (!first) return;
    const message = `${this.path}: skipped ${names}, which Spanlog has no use for here.`;
    this.#usage.warn(message, first.node.origin);
    for (const other of others) other.discard();
  }

  /** Throws if `input` looks like a typo for one of `names`. */
  rejectTypo(input: string, names: Iterable<string>): void {
    const meant = typoFor(input, names);
    if (meant !== undefined)
      this.fail(`is not known${input === this.key ? '' : ` ("${input}")`}. Did you mean "${meant}"?`);
  }

  /** Returns the value. The caller must give it an effect, or warn about it. */
  text(): string {
    this.discard();
    return this.node.kind === 'scalar' ? String(this.node.value ?? '') : this.fail('must be a single value.');
  }

  /** Looks up this setting's text in a table, ignoring letter case. Throws if the table has no such key. */
  choice<Value>(table: Readonly<Record<string, Value>>, input: string = this.text()): Value {
    const names = Object.keys(table);
    const name = matchName(input, names);
    if (name !== undefined) return table[name] as Value;
    return this.fail(`cannot be "${input}". ${adviceFor(input, names)}`);
  }

  /**
   * Returns `data` as the translation of this setting, with this setting's origin. For a section, that is the origin of
   * the highest rank in it.
   */
  mapsTo(data: Data): Located {
    return at(highestRankOrigin(this.node), data);
  }

  /** Records a warning that covers everything in this setting. */
  skip(reason: string): void {
    this.warn(reason);
    this.discard();
  }

  /** Records a warning about this setting, whose members still apply. */
  warn(reason: string): void {
    this.#usage.warn(`${this.path}: ${reason}`, this.node.origin);
  }

  /** Throws for a mistake. A value in which a variable is not set is no mistake in the file, but is unusable. */
  fail(problem: string): never {
    if (this.#usage.withUnsetVariable.has(this.node)) this.failAsUnusable(problem);
    throw new ConfigError(this.node.origin, `${this.path} ${problem}`);
  }

  /** Throws an error for which the sink that has this setting is skipped. */
  failAsUnusable(problem: string): never {
    throw new UnusableError(this.node.origin, `${this.path} ${problem}`);
  }

  /** Warns that a `%NAME%` in this setting is not set. `what` names it. */
  warnOfUnset(what: string): void {
    this.#usage.withUnsetVariable.add(this.node);
    this.warn(`${what} is not set, so it stays in the value as written.`);
  }
}

function isComment(key: string): boolean {
  return /^(\/\/|[#_$]|comment$)/i.test(key);
}

function folded(key: string): string {
  return key.trim().toLowerCase();
}

function highestRankOrigin(node: Node): Origin {
  if (node.kind === 'scalar') return node.origin;
  const children = node.kind === 'list' ? node.items : [...node.entries.values()];
  return children.map(highestRankOrigin).reduce((best, next) => (next.rank > best.rank ? next : best), node.origin);
}

/** Returns the `type` of the sink that a setting translates to, marked with what the file calls that sink. */
export function sinkType(setting: Setting, type: string, name: string = type): Located {
  return at({ ...highestRankOrigin(setting.node), dotnetSink: `sink "${name}" (${setting.path})` }, type);
}

/**
 * Builds a list whose origin is that of the highest rank among its items and `sources`. Returns `undefined` if there
 * are no items, so that an empty list does not replace the list of an earlier source.
 */
export function listOf(items: readonly Located[], ...sources: (Setting | undefined)[]): Located | undefined {
  const children = [...items, ...sources.flatMap((source) => source ?? [])].map(({ node }) => node);
  const [first] = items;
  return first && at(highestRankOrigin({ kind: 'list', items: children, origin: first.node.origin }), items);
}

/** Builds a map whose origin is that of the highest rank among its values. Returns `undefined` if it has no values. */
export function mapOf(entries: Iterable<readonly [string, Located | undefined]>): Located | undefined {
  const present = [...entries].flatMap(([key, value]) => (value ? [[key, value] as const] : []));
  const list = listOf(present.map(([, value]) => value));
  return list && at(list.node.origin, Object.fromEntries(present));
}
