import { at, type Data, type Located } from '../../../config-sources/tree/node.ts';
import type { Fields } from '../../translation/fields.ts';
import {
  childrenOf,
  discard,
  type Element,
  isTrue,
  requiredOf,
  type Setting,
  settingOf,
  splitNames,
} from '../element.ts';
import type { TranslationContext } from '../translation-context.ts';
import { parseLayout, unescaped } from './parse.ts';
import { tokensOf } from './render.ts';
import { type Hole, isText, lineTemplateOf, templateOf, type Token } from './token.ts';

const defaultLayout = '${longdate}|${level:uppercase=true}|${logger}|${message:withException=true}';
const maxJsonDepth = 6;
const withProperties = splitNames(
  'includeEventProperties includeAllProperties includeScopeProperties includeMdlc includeMdc includeGdc',
);
const jsonNames = [...withProperties, 'type', 'attribute', 'excludeProperties'];
const microsoftJsonNames = [...jsonNames, ...splitNames('state includeScopes includeActivityIds timestampFormat')];
/** White space and escapes do not change the value of a JSON text. */
const jsonSatisfied = `suppressSpaces escapeForwardSlash renderEmptyObject=true excludeEmptyProperties=false
  indentJson=false dottedRecursion=false maxRecursionLimit=10`;
const attributeSatisfied = 'escapeUnicode escapeForwardSlash includeEmptyValue=false valueType=System.String|String';
const presetOfType: Readonly<Record<string, string>> = { ecslayout: 'ecs', compactjsonlayout: 'clef' };
const otherTypes = splitNames('CsvLayout XmlLayout CompoundLayout JsonArrayLayout Log4JXmlEventLayout GelfLayout');

/**
 * Translates a target's layout to sink options. If the result has `properties`, the caller must wrap the sink in a
 * group that adds them.
 */
export function layoutOptionsOf(target: Element, context: TranslationContext): Fields {
  const layout = layoutOf(target, context) ?? { name: 'layout', text: defaultLayout, origin: target.origin };
  if ('text' in layout) return textOptions(layout, context);
  const options = elementOptions(layout, context);
  context.reportUnread(layout, typeOf(layout));
  return options;
}

/**
 * Returns an element's layout: either text with its variables expanded, or an element, which may come from a variable.
 */
function layoutOf(owner: Element, context: TranslationContext): Setting | Element | undefined {
  const [child] = childrenOf(owner, 'layout');
  if (child) return child;
  const setting = settingOf(owner, 'layout');
  const name = /^\s*\$\{(?:var:(?:name=)?)?([^${}]+)\}\s*$/i.exec(setting?.text ?? '')?.[1];
  const held = setting && name !== undefined ? context.variable(name, setting.origin) : undefined;
  return typeof held === 'object' ? held : setting && context.expand(setting);
}

function textOptions(layout: Setting, context: TranslationContext): Fields {
  const { origin } = layout;
  const [first, second] = parseLayout(layout.text, origin);
  if (typeof first === 'object' && second === undefined && first.name.toLowerCase() === 'microsoftconsolelayout') {
    const timestamp = settingOf(first, 'timestampFormat');
    const isUtc = isTrue(settingOf(first, 'useUtcTimestamp'));
    context.reportUnread(first, '${MicrosoftConsoleLayout}');
    return {
      format: at(origin, 'simple'),
      includeScopes: at(origin, false),
      timestampFormat: timestamp && at(origin, `${unescaped(timestamp.text)} `),
      utc: timestamp && at(origin, isUtc),
    };
  }
  const tokens = tokensOf(layout, context);
  const outputTemplate = at(origin, lineTemplateOf(tokens) || '{NewLine}');
  const whenEmpty = holesIn(tokens).find((hole) => hole.whenEmpty !== undefined)?.whenEmpty;
  if (whenEmpty === undefined) return { outputTemplate };
  if (holesIn(tokens).some(({ name }) => name === 'Properties')) {
    context.skip(origin, 'whenEmpty is skipped in a layout that shows all properties.');
    return { outputTemplate };
  }
  // The fallback is a lower-case property. A hole tries other letter cases only after the event's own EventId, so the
  // fallback shows only for events without one.
  return { outputTemplate, properties: at(origin, { eventid: { Id: whenEmpty } }) };
}

function holesIn(tokens: readonly Token[]): Hole[] {
  return tokens.filter((token): token is Hole => !isText(token));
}

function attributeTemplate(layout: Setting, context: TranslationContext): Located {
  const tokens = tokensOf(layout, context);
  if (holesIn(tokens).some((hole) => hole.whenEmpty !== undefined)) {
    context.skip(layout.origin, 'whenEmpty is skipped in a JsonLayout, which leaves out an empty attribute.');
  }
  return at(layout.origin, templateOf(tokens));
}

function typeOf(layout: Element): string {
  return settingOf(layout, 'type')?.text.trim().replace(/^.*:/, '') ?? 'SimpleLayout';
}

function elementOptions(layout: Element, context: TranslationContext): Fields {
  const { origin } = layout;
  const type = typeOf(layout);
  const key = type.toLowerCase();
  if (key === 'simplelayout') return textOptions(context.expand(requiredOf(layout, 'text')), context);
  if (key === 'jsonlayout') return { format: jsonOf(layout, context, 1) };
  if (key === 'microsoftconsolejsonlayout') return microsoftJsonOptions(layout, context);
  if (Object.hasOwn(presetOfType, key)) return { format: at(origin, presetOfType[key] ?? '') };
  discard(layout);
  if (!context.hasExtensions && !otherTypes.some((other) => other.toLowerCase() === key)) {
    context.unknown(origin, `The layout type "${type}"`, type, [
      'JsonLayout',
      'SimpleLayout',
      'MicrosoftConsoleJsonLayout',
      ...otherTypes,
    ]);
  } else context.skip(origin, `${type} is skipped, and NLog's default layout is used.`);
  return textOptions({ name: 'layout', text: defaultLayout, origin }, context);
}

function jsonOf(layout: Element, context: TranslationContext, depth: number): Located {
  context.checkNames(layout, jsonNames, jsonSatisfied);
  const excluded = settingOf(layout, 'excludeProperties');
  if (excluded) context.skip(excluded.origin, 'excludeProperties is skipped. The "redact" option hides properties.');
  const members = childrenOf(layout, 'attribute').map((attribute): [string, Data | undefined] => {
    const layoutOrNone = layoutOf(attribute, context);
    // Text is always written as a JSON string, and a nested layout never is.
    const encode = `encode=${!layoutOrNone || 'text' in layoutOrNone}`;
    context.checkNames(attribute, ['name', 'layout'], `${encode} ${attributeSatisfied}`);
    const { text: name, origin } = requiredOf(attribute, 'name');
    const inner = layoutOrNone ?? requiredOf(attribute, 'layout');
    if ('text' in inner) return [name, attributeTemplate(inner, context)];
    if (typeOf(inner).toLowerCase() === 'jsonlayout' && depth < maxJsonDepth) {
      const nested = jsonOf(inner, context, depth + 1);
      context.reportUnread(inner, `the attribute "${name}"`);
      return [name, nested];
    }
    discard(attribute);
    context.skip(
      origin,
      `The attribute "${name}" is skipped: it must be text, or JsonLayouts at most ${maxJsonDepth} deep.`,
    );
    return [name, undefined];
  });
  const switches = withProperties.flatMap((name) => settingOf(layout, name) ?? []);
  const includeProperties = switches.some(isTrue);
  for (const { name, origin } of includeProperties ? switches.filter((each) => !isTrue(each)) : [])
    context.warn(origin, `${name}="false" is skipped: the properties of the event and of its scopes are one set.`);
  return at(layout.origin, { json: Object.fromEntries(members), includeProperties });
}

/**
 * Translates MicrosoftConsoleJsonLayout to the `json` format. Added members are skipped with a warning. A member that
 * is just one property loses nothing, because the format already writes properties in State or Scopes.
 */
function microsoftJsonOptions(layout: Element, context: TranslationContext): Fields {
  context.checkNames(layout, microsoftJsonNames, `includeEventProperties=true ${jsonSatisfied}`);
  for (const member of childrenOf(layout, 'state', 'attribute')) {
    const name = requiredOf(member, 'name').text;
    const written = requiredOf(member, 'layout');
    const tokens = tokensOf(context.expand(written), context);
    const [only] = tokens;
    const isProperty = tokens.length === 1 && typeof only === 'object' && /^[a-z]/.test(only.name);
    const outcome = isProperty ? `is written as "${only.name}", where an event has it` : 'is skipped';
    context.skip(member.origin, `The member "${name}" of MicrosoftConsoleJsonLayout, ${written.text}, ${outcome}.`);
    discard(member);
  }
  const { origin } = layout;
  const hasScopes = ['includeScopes', 'includeActivityIds'].map((name) => settingOf(layout, name)).some(isTrue);
  return {
    format: at(origin, 'json'),
    includeScopes: at(origin, hasScopes),
    timestampFormat: at(origin, settingOf(layout, 'timestampFormat')?.text || 'o'),
    utc: at(origin, true),
  };
}
