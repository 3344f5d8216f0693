import { ConfigError, type Origin } from '../../config-sources/tree/node.ts';
import { adviceFor, matchName } from '../translation/spelling.ts';
import { UnusableError } from '../translation/unusable.ts';

/** An XML attribute, or a child element that holds only text. NLog treats the two alike. */
export interface Setting {
  readonly name: string;
  readonly text: string;
  readonly origin: Origin;
}

/** An element of an NLog configuration. Names have no namespace prefix, and are compared ignoring letter case. */
export interface Element {
  readonly name: string;
  readonly origin: Origin;
  readonly settings: readonly Setting[];
  readonly children: readonly Element[];
}

/**
 * The settings and elements that the translation has looked at. Whatever is missing here at the end has had no effect,
 * and is named in a warning. Every load parses the file again, so nothing carries over.
 */
const read = new WeakSet<Setting | Element>();

/** Records that settings or elements are dealt with. The contents of an element must still be read. */
export function markRead<Item extends Setting | Element>(items: Item[]): Item[] {
  for (const item of items) read.add(item);
  return items;
}

export function isRead(item: Setting | Element): boolean {
  return read.has(item);
}

/** Records that whole elements are dealt with, because a warning covers them or because NLog would not use them. */
export function discard(...elements: Element[]): void {
  for (const { settings, children } of markRead(elements)) {
    markRead([...settings]);
    for (const child of children) discard(child);
  }
}

/** Splits a list of names that are separated by white space. */
export function splitNames(list: string): string[] {
  return list.split(/\s+/).filter((choice) => choice !== '');
}

export function isNamed(item: { readonly name: string }, ...names: readonly string[]): boolean {
  return matchName(item.name, names) !== undefined;
}

/** Returns the last setting that has one of the names. The caller must give it an effect, or warn about it. */
export function settingOf(element: Element, ...names: readonly string[]): Setting | undefined {
  return markRead(element.settings.filter((setting) => isNamed(setting, ...names))).at(-1);
}

export function childrenOf(element: Element, ...names: readonly string[]): Element[] {
  return markRead(element.children.filter((child) => isNamed(child, ...names)));
}

export function requiredOf(element: Element, name: string): Setting {
  const setting = settingOf(element, name);
  if (setting && setting.text.trim() !== '') return setting;
  throw new UnusableError(element.origin, `<${element.name}> needs "${name}".`);
}

/** Returns the choice that a setting names, spelled as in `choices`. Throws if it names none of them. */
export function choiceOf<Choice extends string>(setting: Setting, choices: readonly Choice[]): Choice {
  const text = setting.text.trim();
  const choice = matchName(text, choices);
  if (choice !== undefined) return choice;
  throw invalid(setting, `${setting.name} cannot be "${text}". ${adviceFor(text, choices)}`);
}

export function isTrue(setting: Setting | undefined): boolean {
  return setting !== undefined && setting.text.trim() !== '' && choiceOf(setting, ['true', 'false']) === 'true';
}

export function integerOf(setting: Setting): number {
  if (/^\s*[-+]?\d{1,15}\s*$/.test(setting.text)) return Number(setting.text);
  throw invalid(setting, `${setting.name} must be a whole number, not "${setting.text}".`);
}

/** An empty value is what remains of a variable that is not set, so it is no mistake in the file. */
function invalid({ text, origin }: Setting, problem: string): ConfigError {
  return new (text.trim() === '' ? UnusableError : ConfigError)(origin, problem);
}
