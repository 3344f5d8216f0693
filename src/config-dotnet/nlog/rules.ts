import { ConfigError, type Origin } from '../../config-sources/tree/node.ts';
import { type Level, levels } from '../../event/level.ts';
import { adviceFor } from '../translation/spelling.ts';
import { childrenOf, discard, type Element, isNamed, isTrue, type Setting, settingOf, splitNames } from './element.ts';
import { and, type Formula } from './formula.ts';
import { constantOf } from './layout/render.ts';
import { ordinalOf } from './level-name.ts';
import { loggerNameTest } from './logger-name.ts';
import { type FilterOutcome, filterOutcomeOf } from './rule-filters.ts';
import type { TranslationContext } from './translation-context.ts';

/** One of NLog's logging rules. */
export interface Rule extends FilterOutcome {
  readonly origin: Origin;
  /** The test of the category that the rule's logger name stands for. */
  readonly name: Formula;
  readonly levels: readonly Level[];
  /** The ordinal of the rule's `finalMinLevel`. */
  readonly finalMinLevel: number | undefined;
  readonly isFinal: boolean;
  /** The names of the targets that the rule writes to, in lower case. */
  readonly targets: readonly string[];
}

const maxRules = 500;
const ruleSettingNames = splitNames(`name logger rule enabled writeTo appendTo final finalMinLevel level levels minLevel
  maxLevel filters filterDefaultAction`);

/** Returns the enabled rules in the order in which NLog tries them. A nested rule needs both logger names to match. */
export function rulesIn(
  sections: readonly Element[],
  targetNames: readonly string[],
  context: TranslationContext,
): Rule[] {
  const rules: Rule[] = [];
  const declared = new Set(targetNames.map((name) => name.toLowerCase()));

  function read(element: Element, outerName: Formula): void {
    context.checkNames(element, ruleSettingNames, isNamed(element, 'rule') ? 'ruleName name' : 'ruleName');
    const value = (...names: string[]): Setting | undefined => {
      const setting = constantOf(settingOf(element, ...names), context);
      return setting?.text.trim() === '' ? undefined : setting;
    };
    const enabled = value('enabled');
    if (enabled && !isTrue(enabled)) return discard(element);
    if (rules.length === maxRules) throw new ConfigError(element.origin, `there are more than ${maxRules} rules.`);
    const pattern = settingOf(element, 'logger', ...(isNamed(element, 'logger') ? ['name'] : []));
    const name = and(outerName, loggerNameTest(constantOf(pattern, context)?.text ?? '*'));
    const finalMinLevel = value('finalMinLevel');
    const targets = itemsOf(value('writeTo', 'appendTo')).map(({ text, origin }) => {
      if (declared.has(text.toLowerCase())) return text.toLowerCase();
      if (context.hasIncludes) {
        context.warn(origin, `The target "${text}" is skipped: it is not in this file.`);
        return text.toLowerCase();
      }
      throw new ConfigError(origin, `writeTo names "${text}", which is not a target. ${adviceFor(text, targetNames)}`);
    });
    rules.push({
      origin: element.origin,
      name,
      levels: levelsOf(value('level', 'levels'), value('minLevel') ?? finalMinLevel, value('maxLevel')),
      finalMinLevel: finalMinLevel && ordinalOf(finalMinLevel),
      isFinal: isTrue(value('final')),
      targets,
      ...filterOutcomeOf(element, context),
    });
    for (const child of childrenOf(element, 'logger', 'rule')) read(child, name);
  }

  for (const section of sections) {
    context.checkNames(section, ['logger', 'rule']);
    for (const element of childrenOf(section, 'logger', 'rule')) read(element, true);
  }
  return rules;
}

function itemsOf(list: Setting | undefined): Setting[] {
  if (!list) return [];
  return list.text.split(',').flatMap((text) => (text.trim() === '' ? [] : { ...list, text: text.trim() }));
}

/** Returns the levels that a rule applies to. A list of levels takes precedence over a range. */
function levelsOf(list: Setting | undefined, min: Setting | undefined, max: Setting | undefined): Level[] {
  const listed = itemsOf(list).map(ordinalOf);
  const [from, to] = [min ? ordinalOf(min) : 0, max ? ordinalOf(max) : levels.length];
  return levels.filter((_, ordinal) => (list ? listed.includes(ordinal) : ordinal >= from && ordinal <= to));
}
