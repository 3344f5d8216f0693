import { conditionOf } from './condition.ts';
import { childrenOf, choiceOf, discard, type Element, isNamed, isTrue, requiredOf, settingOf } from './element.ts';
import { and, type Formula, not, or, quote } from './formula.ts';
import { layoutExpression } from './layout/expression.ts';
import type { TranslationContext } from './translation-context.ts';

/** The effect of a rule's filters on an event. */
export interface FilterOutcome {
  /** The condition under which the event goes to the rule's targets. */
  readonly passes: Formula;
  /** The condition under which no target after the rule's first one receives the event. */
  readonly stops: Formula;
}

const actions = ['Neutral', 'Log', 'Ignore', 'LogFinal', 'IgnoreFinal'] as const;
type Action = (typeof actions)[number];

const filterNames = ['when', 'whenContains', 'whenNotContains', 'whenEqual', 'whenNotEqual', 'whenRepeated'];

/** Translates a rule's filters. The first filter that matches and whose action is not Neutral decides. */
export function filterOutcomeOf(rule: Element, context: TranslationContext): FilterOutcome {
  const sections = childrenOf(rule, 'filters');
  for (const section of sections) context.checkNames(section, [...filterNames, 'defaultAction', 'filterDefaultAction']);
  const written = sections.flatMap((section) => childrenOf(section, ...filterNames));
  const filters = written.map((filter) => ({ test: testOf(filter, context), action: actionOf(filter) }));
  // A skipped filter must not hide events. If it could have logged some, events that match no other filter pass.
  const passesByDefault = filters.some(({ test, action }) => test === undefined && action.startsWith('Log'));
  const explicit = [...sections, rule]
    .map((each) => settingOf(each, 'defaultAction', 'filterDefaultAction'))
    .find(Boolean);
  // A filter that is skipped as a whole has its own warning.
  discard(...written.filter((_, index) => filters[index]?.test === undefined));
  if (filters.length === 0) return { passes: true, stops: false };
  // The default action is Ignore since NLog 5. A rule whose filters only ignore events must have been written for NLog
  // 4, because it would otherwise log nothing.
  const implied = filters.some(({ action }) => action.startsWith('Log')) ? 'Ignore' : 'Neutral';
  const otherwise = explicit ? choiceOf(explicit, actions) : implied;
  const endsIn = (holds: (action: Action) => boolean): Formula =>
    filters.reduceRight<Formula>(
      (rest, { test, action }) => {
        if (test === undefined || action === 'Neutral') return rest;
        return holds(action) ? or(test, rest) : and(not(test), rest);
      },
      holds(passesByDefault ? 'Neutral' : otherwise),
    );
  return {
    passes: endsIn((action) => !action.startsWith('Ignore')),
    stops: endsIn((action) => action.endsWith('Final')),
  };
}

function actionOf(filter: Element): Action {
  return choiceOf(requiredOf(filter, 'action'), actions);
}

/** Translates a filter's test. If that is not possible, this records a warning and returns `undefined`. */
function testOf(filter: Element, context: TranslationContext): Formula | undefined {
  if (isNamed(filter, 'whenRepeated')) {
    context.skip(filter.origin, 'The whenRepeated filter is skipped. The "sampling" option limits repeated events.');
    return undefined;
  }
  if (isNamed(filter, 'when')) {
    context.checkNames(filter, ['condition', 'action']);
    return conditionOf(requiredOf(filter, 'condition'), context);
  }
  const isEquality = /equal$/i.test(filter.name);
  const operand = isEquality ? 'compareTo' : 'substring';
  context.checkNames(filter, ['layout', operand, 'ignoreCase', 'action']);
  const left = layoutExpression(context.expand(requiredOf(filter, 'layout')), context)?.text;
  if (left === undefined) return undefined;
  const right = quote(context.expand(settingOf(filter, operand) ?? requiredOf(filter, operand)).text);
  const comparison = isEquality ? `${left} = ${right}` : `Contains(${left}, ${right})`;
  const test: Formula = { kind: 'atom', text: comparison + (isTrue(settingOf(filter, 'ignoreCase')) ? ' ci' : '') };
  return /^whenNot/i.test(filter.name) ? not(test) : test;
}
