import { oddCharacterWarning } from '../../config-sources/odd-characters.ts';
import { at, ConfigError, type Located, type MapNode, nodeOf, type Skipped } from '../../config-sources/tree/node.ts';
import { levels } from '../../event/level.ts';
import { expandPercentVariables } from '../translation/percent-variables.ts';
import type { Translation } from '../translation/translation.ts';
import { childrenOf, discard, type Element, isNamed, isTrue, settingOf, splitNames } from './element.ts';
import { and, atLevels, type Formula } from './formula.ts';
import { withGlobalLevels } from './global-levels.ts';
import { elementOfSection } from './json-section.ts';
import { constantOf } from './layout/render.ts';
import { ordinalOf } from './level-name.ts';
import { routingOf } from './routing.ts';
import { rulesIn } from './rules.ts';
import { pathsOf } from './targets/file-path.ts';
import { TargetTree } from './targets/target-tree.ts';
import { TranslationContext } from './translation-context.ts';
import { readXml } from './xml.ts';

const rootNames = splitNames(`targets appenders rules variable variables extensions include time autoReload
  globalThreshold internalLogFile internalLogLevel internalLogToConsoleError`);
const rootSatisfied = `throwConfigExceptions keepVariablesOnReload autoLoadExtensions throwExceptions=false
  internalLogToConsole=false internalLogToTrace=false internalLogIncludeTimestamp=true parseMessageTemplates=true
  useInvariantCulture=true autoShutdown=true`;

/**
 * Translates the text of an NLog.config to settings in the form of `spanlog.json`. Throws a `ConfigError` if the file
 * is invalid.
 */
export function translateNlog(text: string, source: { readonly path: string; readonly rank: number }): Translation {
  const document = readXml(text, source);
  // An app.config or web.config has the <nlog> element as one of its sections.
  const root = isNamed(document, 'nlog') ? document : childrenOf(document, 'nlog')[0];
  if (!root) throw new ConfigError(document.origin, `the root element is <${document.name}>. Did you mean "nlog"?`);
  const { settings, skipped } = translateRoot(root, new TranslationContext());
  return { settings: withGlobalLevels(settings), skipped: [...skipped, ...oddCharactersIn(root)] };
}

/**
 * Translates the `NLog` section of an appsettings.json, which is NLog.config in JSON. Each sink keeps its own levels.
 */
export function translateNlogSection(section: MapNode, appSettings?: MapNode): Translation {
  return translateRoot(elementOfSection(section), new TranslationContext(appSettings));
}

function oddCharactersIn({ settings, children }: Element): Skipped[] {
  const own = settings.flatMap(({ name, text, origin }) => {
    const message = name === '#text' ? undefined : oddCharacterWarning(name, text);
    return message === undefined ? [] : { message, origin };
  });
  return [...own, ...children.flatMap(oddCharactersIn)];
}

function translateRoot(root: Element, context: TranslationContext): Translation {
  context.checkNames(root, rootNames, rootSatisfied);
  for (const child of root.children) readPreamble(child, context);
  const autoReload = constantOf(settingOf(root, 'autoReload'), context);
  const settings = {
    sinks: sinksOf(root, context),
    reload: autoReload && at(autoReload.origin, isTrue(autoReload)),
    selfLog: selfLogOf(root, context),
  };
  // NLog has no use for a variable that nothing refers to either.
  discard(...childrenOf(root, 'variable', 'variables'));
  context.reportUnread(root, `<${root.name}>`);
  return { settings: nodeOf(settings, root.origin) as MapNode, skipped: context.skipped };
}

/** Handles a child of the root that affects how targets and rules are read, such as a variable or an extension. */
function readPreamble(element: Element, context: TranslationContext): void {
  // What an extension defines causes a warning where it is used.
  if (isNamed(element, 'extensions', 'include', 'time')) discard(element);
  if (isNamed(element, 'variable')) context.define(element);
  if (isNamed(element, 'variables')) {
    context.checkNames(element, ['variable']);
    for (const variable of childrenOf(element, 'variable')) context.define(variable);
  }
  if (isNamed(element, 'extensions')) {
    const isBuiltIn = (name: string): boolean =>
      /^NLog\.(Web|Extensions\.Logging|Database|WindowsEventLog|Targets\.Seq)/i.test(name);
    context.hasExtensions ||= element.children.some((add) => !isBuiltIn(settingOf(add, 'assembly')?.text ?? ''));
  }
  if (isNamed(element, 'include')) {
    context.hasIncludes = true;
    const file = settingOf(element, 'file')?.text ?? '';
    context.skip(
      element.origin,
      `<include file="${file}"> is skipped. Copy its targets, rules and variables into this file.`,
    );
  }
  if (isNamed(element, 'time') && /utc/i.test(settingOf(element, 'type')?.text ?? '')) {
    context.skip(element.origin, '<time> is skipped: times are local unless a renderer has universalTime=true.');
  }
}

/**
 * Translates the targets and rules to sinks. Returns `undefined`, which keeps the default sinks, if there are no
 * targets or if all those in use are skipped.
 */
function sinksOf(root: Element, context: TranslationContext): Located | undefined {
  const sections = childrenOf(root, 'targets', 'appenders');
  const tree = new TargetTree(sections, context);
  const rules = rulesIn(childrenOf(root, 'rules'), tree.names, context);
  const threshold = constantOf(settingOf(root, 'globalThreshold'), context);
  const aboveThreshold = !threshold?.text || atLevels(levels.slice(ordinalOf(threshold)));
  const names = new Set<string>();
  let isAnySkipped = false;
  const sinks: Located[] = [];
  for (const { name, origin, conditions, toSinks } of tree.leaves) {
    const reach =
      (only: Formula) =>
      (target: string): Formula =>
        and(conditions.get(target) ?? false, aboveThreshold, only);
    const targetRouting = routingOf(rules, reach(true));
    if (!targetRouting) continue;
    const mapped = toSinks();
    isAnySkipped ||= mapped.length === 0;
    for (const { options, only, suffix = '' } of mapped) {
      const routing = only === undefined ? targetRouting : routingOf(rules, reach(only));
      if (!routing) continue;
      const { properties, ...sinkOptions } = options;
      const type = at({ ...origin, dotnetSink: `target "${name}"` }, options.type ?? null);
      const sink = { ...sinkOptions, type, name: uniqueName(name + suffix, names) };
      sinks.push(at(origin, { ...(properties ? { type: 'group', properties, sinks: [sink] } : sink), ...routing }));
    }
  }
  tree.discardUnused();
  if (sinks.length === 0 && (isAnySkipped || tree.leaves.length === 0)) return undefined;
  if (rules.length === 0) context.warn(root.origin, 'There is no rule, so no target gets any event.');
  return at((sections[0] ?? root).origin, sinks);
}

function uniqueName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = `${wanted}-${number}`;
  taken.add(name);
  return name;
}

/** Translates NLog's internal log to `selfLog`. The self-log has no levels, so every level but Off turns it on. */
function selfLogOf(root: Element, context: TranslationContext): Located | undefined {
  const level = constantOf(settingOf(root, 'internalLogLevel'), context);
  const file = settingOf(root, 'internalLogFile');
  const toStderr = settingOf(root, 'internalLogToConsoleError');
  if (level?.text && ordinalOf(level) === levels.length) return at(level.origin, false);
  if (!file?.text.trim()) return level?.text ? at(level.origin, true) : undefined;
  if (toStderr && !/^\s*(false)?\s*$/i.test(toStderr.text))
    context.warn(toStderr.origin, 'internalLogToConsoleError is skipped: the self-log goes to internalLogFile alone.');
  // This is the one setting in which NLog replaces %NAME%.
  const text = expandPercentVariables(file.text, (name) =>
    context.warn(file.origin, `The variable %${name}% is not set, so it stays in internalLogFile as written.`),
  );
  const path = pathsOf(
    { ...file, text },
    context,
  )(0).replace(/\$\{[^}]*\}/g, () => {
    context.skip(file.origin, 'The date in internalLogFile is skipped: the self-log has one file.');
    return '';
  });
  return at(file.origin, { path });
}
