import type { Located } from '../../config-sources/tree/node.ts';
import { matchName } from '../translation/spelling.ts';
import { callsIn, lookUpCall } from './calls.ts';
import { mapOf, type Setting } from './setting.ts';
import { integerIn, typeNameIn } from './values.ts';

/** For each of Serilog's methods: its argument, the equivalent limit in Spanlog, and the range of that limit. */
const limits: Readonly<Record<string, readonly [argument: string, limit: string, min: number, max: number]>> = {
  ToMaximumDepth: ['maximumDestructuringDepth', 'maxDepth', 1, 100],
  ToMaximumStringLength: ['maximumStringLength', 'maxStringBytes', 8, 2 ** 27],
  ToMaximumCollectionCount: ['maximumCollectionCount', 'maxItems', 1, Infinity],
};

/** Translates a logger's `Destructure` list to `limits`. A value outside Spanlog's range is clamped to that range. */
export function limitsOf(list: Setting | undefined): Located | undefined {
  return mapOf(
    callsIn(list).flatMap((call): [string, Located][] => {
      const policy = matchName(call.name.text(), ['With']) && call.args.member('policy');
      if (policy) {
        policy.skip(`skipped the .NET destructuring policy "${typeNameIn(policy)}".`);
        return [];
      }
      const mapping = lookUpCall(call, limits, 'destructuring rule');
      if (!mapping) return [];
      const [argument, limit, min, max] = mapping;
      const value = call.args.required(argument);
      call.args.checkUnread();
      const clamped = Math.min(Math.max(integerIn(value, 0), min), max);
      if (clamped !== integerIn(value, 0)) value.warn(`${clamped} is used, which is the nearest that Spanlog allows.`);
      return [[limit, value.mapsTo(clamped)]];
    }),
  );
}
