import { ConfigError, memberOf, type Node, type Origin, type Skipped } from '../../config-sources/tree/node.ts';
import { satisfiedBy } from '../translation/satisfied.ts';
import { typoFor } from '../translation/spelling.ts';
import {
  childrenOf,
  discard,
  type Element,
  isNamed,
  isRead,
  markRead,
  requiredOf,
  type Setting,
  settingOf,
  splitNames,
} from './element.ts';

const maxExpandedText = 4 * 1024 * 1024;

/** The state of the translation of one NLog configuration: its variables, and the warnings so far. */
export class TranslationContext {
  /** Whether the file loads an extension assembly, which may define targets and renderers of any name. */
  hasExtensions: boolean = false;
  /** Whether the file includes another, which may define targets of any name. */
  hasIncludes: boolean = false;
  /** The number of skips, including repeated ones, so that a caller can tell whether a step skipped anything. */
  skipCount: number = 0;
  private readonly warnings = new Map<string, Skipped>();
  private readonly variables = new Map<string, string | Element>();
  private readonly appSettings: Node | undefined;
  /** For a setting that Spanlog satisfies with another value only, that value. */
  private readonly behaviors = new Map<Setting | Element, string | undefined>();
  private expandedText = 0;
  private fallbackDepth = 0;

  constructor(appSettings?: Node) {
    this.appSettings = appSettings;
  }

  /**
   * Reads a value for `${configsetting}`. Unescaped dots separate the keys. Returns `undefined` if the configuration is
   * not part of an appsettings.json.
   */
  appSetting(path: string): string | undefined {
    if (!this.appSettings) return undefined;
    let node: Node | undefined = this.appSettings;
    for (const key of path.trim().split(/(?<!\\)\.|:/)) {
      node = node?.kind === 'list' ? node.items[Number(key)] : memberOf(node, key.replaceAll('\\.', '.'));
    }
    return node?.kind === 'scalar' ? String(node.value ?? '') : '';
  }

  get skipped(): Skipped[] {
    return [...this.warnings.values()].sort((a, b) => (a.origin.line ?? 0) - (b.origin.line ?? 0));
  }

  get variableNames(): string[] {
    return [...this.variables.keys()];
  }

  /** Records a warning about something that is left out. A filter that depends on it is left out too. */
  skip(origin: Origin, message: string): void {
    this.skipCount++;
    this.warn(origin, message);
  }

  /** Records a warning. Each message is kept once, with the first place that caused it. */
  warn(origin: Origin, message: string): void {
    if (!this.warnings.has(message)) this.warnings.set(message, { message, origin });
  }

  /** Warns that a renderer gives no text because `what` is not set, unless `whenEmpty` provides for that. */
  unset(origin: Origin, what: string, place: string): void {
    if (this.fallbackDepth > 0) return;
    this.warn(origin, `${what} is not set, so it is empty in ${place}. Set it, or give it a default.`);
  }

  /** Runs `render` for a layout that has a fallback for empty text. */
  withFallback<Result>(render: () => Result): Result {
    this.fallbackDepth++;
    try {
      return render();
    } finally {
      this.fallbackDepth--;
    }
  }

  /**
   * Handles an unknown name. A name that is close to a valid one is a typo, and throws. Any other name may come from a
   * newer NLog, and is skipped with a warning.
   */
  unknown(origin: Origin, what: string, input: string, names: readonly string[]): void {
    const nearest = typoFor(input, names.filter(Boolean));
    if (nearest !== undefined) throw new ConfigError(origin, `${what} is not known. Did you mean "${nearest}"?`);
    this.skip(origin, `${what} is not known, and is skipped.`);
  }

  /** Throws if the name of a setting or an element is a typo for `meant`. */
  rejectTypo({ name, origin }: Setting | Element, meant: string): void {
    if (!isNamed({ name }, meant) && typoFor(name, [meant])) this.unknown(origin, `"${name}"`, name, [meant]);
  }

  /**
   * Reports each setting or child of an element whose name is neither among `names` nor in `satisfied`, which lists the
   * settings that need no translation in the notation of `satisfiedBy`.
   */
  checkNames(element: Element, names: readonly string[], satisfied: string = ''): void {
    const declarations = splitNames(satisfied).map(satisfiedBy);
    const known = [...names, ...declarations.map(({ name }) => name)];
    for (const item of [...element.settings, ...element.children]) {
      const declared = declarations.find(({ name }) => isNamed(item, name));
      if (!isNamed(item, ...known)) this.unknown(item.origin, `"${item.name}" in <${element.name}>`, item.name, known);
      else if (!declared?.holdsFor('text' in item ? this.expand(item).text : item.name)) {
        this.behaviors.set(item, declared?.behavior);
        continue;
      }
      if ('text' in item) markRead([item]);
      else discard(item);
    }
  }

  /** Warns about everything in an element that the translation has not read. `owner` names the element. */
  reportUnread(element: Element, owner: string): void {
    for (const item of [...element.settings, ...element.children]) {
      if (!isRead(item) && !('text' in item && item.text.trim() === '')) {
        const behavior = this.behaviors.get(item);
        const reason = behavior ? `Spanlog behaves as if it were "${behavior}"` : 'it has no effect in Spanlog';
        const what = item.name === '' ? 'The value without a name' : `"${item.name}"`;
        this.warn(item.origin, `${what} of ${owner} is skipped: ${reason}.`);
      } else if (!('text' in item)) this.reportUnread(item, `<${item.name}> in ${owner}`);
    }
    discard(element);
  }

  /** Stores a variable. A `<layout>` in it is checked where it is used. */
  define(variable: Element): void {
    this.checkNames(variable, ['name', 'value', 'layout', 'text']);
    const name = requiredOf(variable, 'name').text.trim().toLowerCase();
    const value = settingOf(variable, 'value', 'layout', 'text');
    this.variables.set(name, childrenOf(variable, 'layout', 'value')[0] ?? (value ? this.expand(value).text : ''));
  }

  /**
   * Returns a variable's text or `<layout>` element. The total size of all reads is limited, because variables that
   * repeat each other grow exponentially.
   */
  variable(name: string, origin: Origin): string | Element | undefined {
    const value = this.variables.get(name.trim().toLowerCase());
    if (value !== undefined) this.expandedText += 64 + (typeof value === 'string' ? value.length : 1024);
    if (this.expandedText > maxExpandedText) throw new ConfigError(origin, 'the variables expand to more than 4 MiB.');
    return value;
  }

  /** Replaces each `${name}` that names a text variable, as NLog does before it reads a value. */
  expand(setting: Setting): Setting {
    const text = setting.text.replace(/\$\{([^${}]+)\}/g, (match: string, name: string) => {
      const value = this.variable(name, setting.origin);
      return typeof value === 'string' ? value : match;
    });
    return { ...setting, text };
  }
}
