import type { Located } from '../../config-sources/tree/node.ts';
import { requestCategory } from '../../event/request-category.ts';
import { asLevel, asLevelOrSwitch, asSwitch, categoryRule, switchName } from './levels.ts';
import type { SerilogContext } from './serilog-context.ts';
import type { Setting } from './setting.ts';

export interface LevelRules {
  readonly level?: Located;
  readonly levels: readonly (readonly [category: string, level: Located])[];
}

/** Records a logger's `LevelSwitches` and `FilterSwitches`. A blank level switch starts at Information. */
export function declareSwitches(logger: Setting, context: SerilogContext): void {
  for (const declared of declarations(logger.section('LevelSwitches'))) {
    context.levelSwitches.set(switchName(declared.key), declared.isBlank ? declared.mapsTo('info') : asLevel(declared));
  }
  for (const declared of declarations(logger.section('FilterSwitches'))) {
    context.filterSwitches.set(switchName(declared.key), declared);
  }
}

function declarations(section: Setting): Setting[] {
  if (section.node.kind !== 'map') section.fail('must give each switch a name, as in { "$name": "..." }.');
  return [...section.node.entries.keys()].map((key) => section.memberOrBlank(key) ?? section.required(key));
}

/**
 * Translates `MinimumLevel`, which is a level or a section. In a section, `ControlledBy` wins over `Default` unless
 * `Default` comes from a source of higher rank.
 */
export function minimumLevelOf(setting: Setting | undefined, context: SerilogContext): LevelRules {
  if (!setting) return { levels: [] };
  if (setting.isScalar) return { level: asLevelOrSwitch(setting, context), levels: [] };
  const [defaultLevel, controller] = [setting.member('Default'), setting.member('ControlledBy')];
  const overrides = setting.section('Override').children();
  setting.checkUnread();
  const fixed = defaultLevel && asLevelOrSwitch(defaultLevel, context);
  const controlled = controller && asSwitch(controller, context);
  return {
    level: fixed && fixed.node.origin.rank > (controlled?.node.origin.rank ?? -Infinity) ? fixed : controlled,
    levels: [
      ...overrides.map((rule) => [categoryRule(rule, 'dots'), asLevelOrSwitch(rule, context)] as const),
      ...requestLogRule(overrides, context),
    ],
  };
}

/** These overrides cover the request log of Serilog's middleware. The first is the most specific. */
const requestLogSources = ['serilog.aspnetcore.requestloggingmiddleware', 'serilog.aspnetcore', 'serilog'];

/** Applies an override of Serilog's request log to Spanlog's, unless that has an override of its own. */
function requestLogRule(overrides: readonly Setting[], context: SerilogContext): LevelRules['levels'] {
  const find = (category: string): Setting | undefined => overrides.find(({ key }) => key.toLowerCase() === category);
  const rule = find(requestCategory) ? undefined : requestLogSources.map(find).find((found) => found !== undefined);
  return rule ? [[requestCategory, asLevelOrSwitch(rule, context)]] : [];
}
