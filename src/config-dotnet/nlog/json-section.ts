import { maxDepth } from '../../config-sources/json.ts';
import { isIndex } from '../../config-sources/tree/index-key.ts';
import type { MapNode, Node } from '../../config-sources/tree/node.ts';
import { type Element, isNamed, type Setting, settingOf } from './element.ts';

/** The XML element name for the items of a JSON list or map, by the key of that list or map. */
const itemNames = new Map([
  ['rules', 'rule'],
  ['targets', 'target'],
  ['variables', 'variable'],
  ['extensions', 'add'],
  ['filters', 'when'],
  ['attributes', 'attribute'],
  ['parameters', 'parameter'],
  ['headers', 'header'],
  ['state', 'state'],
  ['rowhighlightingrules', 'highlight-row'],
  ['wordhighlightingrules', 'highlight-word'],
]);
const defaultsKeys = [
  'default-wrapper',
  'targetDefaultWrapper',
  'default-target-parameters',
  'targetDefaultParameters',
];

/** Converts the `NLog` section of an appsettings.json to the equivalent `<nlog>` element. */
export function elementOfSection(section: MapNode): Element {
  const root = elementOf('nlog', section);
  // In JSON the target defaults are next to `targets` instead of inside it, and default parameters are keyed by type.
  const defaults = root.children
    .filter((child) => isNamed(child, ...defaultsKeys))
    .flatMap((child) =>
      /wrapper/i.test(child.name)
        ? child
        : child.children.map((each) => withSetting({ ...each, name: child.name }, 'type', each.name)),
    );
  const children = root.children
    .filter((child) => !isNamed(child, ...defaultsKeys))
    .map((child) => (isNamed(child, 'targets') ? { ...child, children: [...defaults, ...child.children] } : child));
  return { ...root, children };
}

function elementOf(name: string, node: Node): Element {
  const settings: Setting[] = [];
  const children: Element[] = [];
  for (const [key, member] of entriesOf(node)) {
    const itemName = itemNames.get(key.toLowerCase());
    if (member.kind === 'scalar') settings.push({ name: key, text: String(member.value ?? ''), origin: member.origin });
    else if (isKeyedTarget(key, member)) children.push(...itemsOf('target', member));
    else if (itemName === undefined) children.push(elementOf(key, member));
    else {
      const items = itemsOf(itemName, member);
      const hasOwnElement = name === 'nlog' || itemName === 'when';
      // A single value among the items is a setting of the list, such as "async" or "defaultAction".
      const values = itemName === 'variable' ? [] : elementOf(key, onlyScalars(member)).settings;
      if (hasOwnElement) children.push({ name: key, origin: member.origin, settings: values, children: items });
      else {
        children.push(...items);
        settings.push(...values.map((value) => ({ ...value, name: `${key}:${value.name}` })));
      }
    }
  }
  return { name, origin: node.origin, settings, children };
}

function onlyScalars(node: Node): Node {
  const entries = new Map(entriesOf(node).filter(([, member]) => member.kind === 'scalar'));
  return { kind: 'map', entries, origin: node.origin };
}

/** Tells whether a wrapper's `target` holds the target under its name, as opposed to being the target itself. */
function isKeyedTarget(key: string, node: Node): boolean {
  return isNamed({ name: key }, 'target') && entriesOf(node).every(([, member]) => member.kind === 'map');
}

function itemsOf(name: string, node: Node): Element[] {
  const entries = entriesOf(node);
  const ordered = name === 'rule' ? entries.sort(byKey) : name === 'variable' ? inOrderOfUse(entries) : entries;
  return ordered.flatMap(([key, item]) => itemOf(name, key, item));
}

/**
 * Sorts keys as .NET does: numbers first, and then alphabetically. This lets an overlay put a rule between two others.
 */
function byKey([one]: [string, Node], [other]: [string, Node]): number {
  if (isIndex(one) && isIndex(other)) return Number(one) - Number(other);
  return Number(isIndex(other)) - Number(isIndex(one)) || (one.toUpperCase() < other.toUpperCase() ? -1 : 1);
}

/** Sorts variables so that each comes after those that it uses, because JSON gives them no order. */
function inOrderOfUse(variables: [string, Node][]): [string, Node][] {
  const waiting = new Map(variables.map((variable) => [variable[0].toLowerCase(), variable]));
  const ordered: [string, Node][] = [];
  const place = (name: string, depth: number): void => {
    const variable = waiting.get(name.toLowerCase());
    if (!variable || depth > maxDepth) return;
    waiting.delete(name.toLowerCase());
    const text = variable[1].kind === 'scalar' ? String(variable[1].value) : '';
    for (const [, used = ''] of text.matchAll(/\$\{([^${}]+)\}/g)) place(used, depth + 1);
    ordered.push(variable);
  };
  for (const [name] of variables) place(name, 0);
  return ordered;
}

function itemOf(name: string, key: string, node: Node): Element[] {
  const { origin } = node;
  if (name === 'variable') {
    const variable: Element = { name, origin, settings: [], children: [] };
    const filled =
      node.kind === 'scalar'
        ? withSetting(variable, 'value', String(node.value ?? ''))
        : { ...variable, children: [elementOf('layout', node)] };
    return [withSetting(filled, 'name', key)];
  }
  if (node.kind === 'scalar') return [];
  const element = elementOf(name === 'target' && isNamed({ name: key }, ...defaultsKeys) ? key : name, node);
  if (name === 'when') {
    const settings = element.settings.filter((setting) => !isNamed(setting, 'type'));
    return [{ ...element, name: settingOf(element, 'type')?.text ?? (/^when/i.test(key) ? key : name), settings }];
  }
  return [name === 'target' && !isIndex(key) ? withSetting(element, 'name', key) : element];
}

function entriesOf(node: Node): [string, Node][] {
  if (node.kind === 'scalar') return [];
  return node.kind === 'map' ? [...node.entries] : node.items.map((item, index) => [String(index), item]);
}

/** Adds a default setting to an element. If the element already has a setting of that name, its own value wins. */
function withSetting(element: Element, name: string, text: string): Element {
  return { ...element, settings: [{ name, text, origin: element.origin }, ...element.settings] };
}
