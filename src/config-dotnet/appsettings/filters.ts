import type { Located } from '../../config-sources/tree/node.ts';
import { compileFilter, ExpressionError } from '../../expression/compile.ts';
import { matchName } from '../translation/spelling.ts';
import { callsIn, lookUpCall } from './calls.ts';
import { declaredSwitch } from './levels.ts';
import type { SerilogContext } from './serilog-context.ts';
import { listOf, type Setting } from './setting.ts';
import { typeNameIn } from './values.ts';

export function asExpression(expression: Setting): Located {
  return expression.mapsTo(checkedText(expression));
}

/**
 * Returns the text of a filter expression after checking it. The check comes before the text is wrapped in anything, so
 * that the position in an error refers to what the user wrote.
 */
function checkedText(expression: Setting): string {
  try {
    compileFilter(expression.text());
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    expression.fail(`is not a valid filter. ${error.message}`);
  }
  if (/Serilog\.AspNetCore|\{RequestMethod\}/i.test(expression.text()))
    expression.warn("Spanlog's request log has another category and template. Test SourceContext = 'http.request'.");
  return expression.text();
}

const filters: Readonly<Record<string, (args: Setting, context: SerilogContext) => Located | undefined>> = {
  ByIncludingOnly: (args) => asExpression(args.required('expression')),
  ByExcluding(args: Setting): Located {
    const expression = args.required('expression');
    // Only `true` excludes an event. A plain `not` would also drop events for which the result is null or a string.
    return expression.mapsTo(`not ((${checkedText(expression)}) = true)`);
  },
  ControlledBy(args: Setting, { filterSwitches }: SerilogContext): Located | undefined {
    const expression = filterSwitches.get(declaredSwitch(args.required('switch'), filterSwitches, 'FilterSwitches'));
    return expression && !expression.isBlank ? asExpression(expression) : undefined;
  },
  With(args: Setting, { custom }: SerilogContext): Located | undefined {
    const filter = args.required('filter');
    const name = matchName(typeNameIn(filter), custom.filters ?? []);
    if (name === undefined) filter.skip(`skipped the .NET filter class "${typeNameIn(filter)}".`);
    return name === undefined ? undefined : filter.mapsTo(name);
  },
};

/** Translates a logger's `Filter` list to filters that must all pass. */
export function filtersOf(list: Setting | undefined, context: SerilogContext): Located | undefined {
  const found = callsIn(list).flatMap((call) => {
    const customName = matchName(call.name.text(), context.custom.filters ?? []);
    if (customName !== undefined) return call.name.mapsTo(customName);
    const read = lookUpCall(call, filters, 'filter');
    const filter = read?.(call.args, context);
    if (read) call.args.checkUnread();
    return filter ?? [];
  });
  return listOf(found, list);
}
