import { Located, plainOf } from '../../config-sources/tree/node.ts';
import type { Fields } from '../translation/fields.ts';
import { matchName } from '../translation/spelling.ts';
import { unlessUnusable } from '../translation/unusable.ts';
import { type Call, callsIn, lookUpCall } from './calls.ts';
import { enrichmentOf } from './enrichment.ts';
import { asExpression, filtersOf } from './filters.ts';
import { asLevelOrSwitch, asSwitch } from './levels.ts';
import { localSinks } from './local-sinks.ts';
import { declareSwitches, minimumLevelOf } from './minimum-level.ts';
import { remoteSinks } from './remote-sinks.ts';
import type { SerilogContext } from './serilog-context.ts';
import { listOf, type Setting, sinkType } from './setting.ts';
import { asText, typeNameIn } from './values.ts';

/** Translates a sink's arguments. Returns `undefined` if the sink is skipped, or wraps only sinks that are skipped. */
type ReadSink = (args: Setting, context: SerilogContext) => Fields | undefined;

/** Translates a logger's `WriteTo` and `AuditTo` to one list of sinks. */
export function sinksOf(logger: Setting, context: SerilogContext): Located | undefined {
  const [writeTo, auditTo] = [logger.member('WriteTo'), logger.member('AuditTo')];
  const audited = sinksIn(auditTo, context);
  if (audited.length > 0) auditTo?.warn('these sinks are written to, but a failure does not throw in the caller.');
  return listOf([...sinksIn(writeTo, context), ...audited], writeTo, auditTo);
}

function sinksIn(list: Setting | undefined, context: SerilogContext): Located[] {
  return callsIn(list).flatMap((call) => {
    const options = sinkOf(call, context);
    // An entry whose key is not an index takes that key as its name.
    const isNamed = call.entry !== list && !/^\d+$/.test(call.entry.key);
    return options ? call.entry.mapsTo({ ...(isNamed && { name: call.entry.key }), ...options }) : [];
  });
}

/** Translates one sink. If it lacks something that it needs, it is skipped with a warning, as in Serilog. */
function sinkOf(call: Call, context: SerilogContext): Fields | undefined {
  const { entry, name } = call;
  const options = unlessUnusable(
    () => sinkOptionsOf(call, context),
    ({ problem }) => void entry.skip(`skipped the sink "${name.text()}": ${problem}`),
  );
  // Whatever has made a sink or a wrapper come to nothing has caused a warning.
  if (!options) entry.discard();
  return options;
}

/** Marks a sink's type with the file's name for the sink. A sink that was unwrapped has its mark already. */
function named(options: Fields | undefined, { entry, name }: Call): Fields | undefined {
  return typeof options?.type === 'string' ? { ...options, type: sinkType(entry, options.type, name.text()) } : options;
}

function sinkOptionsOf(call: Call, context: SerilogContext): Fields | undefined {
  const { name, args } = call;
  const customType = matchName(name.text(), context.custom.sinks ?? []);
  const read = customType === undefined ? lookUpCall(call, sinks, 'sink') : customSink(customType);
  if (!read) return undefined;
  const [levelSwitch, restriction] = [args.member('levelSwitch'), args.member(restrictedTo)];
  const controller = args.member('controlLevelSwitch');
  // As in Serilog, a switch takes the place of the fixed level.
  const fixed = restriction && asLevelOrSwitch(restriction, context);
  const minLevel = levelSwitch ? asSwitch(levelSwitch, context) : fixed;
  const options = named(read(args, context), call);
  args.checkUnread();
  return withMinLevel(withMinLevel(options, controller && asSwitch(controller, context)), minLevel);
}

/** Adds a `minLevel` to a sink. A sink that already has one is wrapped in a group, so that both apply. */
function withMinLevel(options: Fields | undefined, minLevel: Located | undefined): Fields | undefined {
  if (!options || !minLevel) return options;
  return options.minLevel ? { type: 'group', minLevel, sinks: [options] } : { ...options, minLevel };
}

const restrictedTo = 'restrictedToMinimumLevel';

function customSink(type: string): ReadSink {
  return (args) => {
    const options = args.children().filter(({ key }) => !matchName(key, [restrictedTo, 'levelSwitch']));
    args.ignore(...options.map(({ key }) => key));
    const valueOf = (option: Setting): Located | undefined =>
      typeof plainOf(option.node) === 'string' ? asText(option) : new Located(option.node);
    return { ...Object.fromEntries(options.map((option) => [option.key, valueOf(option)])), type };
  };
}

function group(list: Setting, context: SerilogContext, options: Fields = {}): Fields | undefined {
  const sinks = listOf(sinksIn(list, context), list);
  return sinks && { type: 'group', ...options, sinks };
}

/**
 * Translates the sinks inside a wrapper such as Async. The wrapper itself is not needed, because every Spanlog sink has
 * its own queue and reports its own errors.
 */
function unwrapped(list: Setting, context: SerilogContext): Fields | undefined {
  const [only, ...others] = callsIn(list);
  return only && others.length === 0 ? sinkOf(only, context) : group(list, context);
}

function subLogger(args: Setting, context: SerilogContext): Fields | undefined {
  const logger = args.required('configureLogger');
  declareSwitches(logger, context);
  const minimum = logger.member('MinimumLevel');
  const { level, levels } = minimumLevelOf(minimum, context);
  if (levels.length > 0) minimum?.warn('skipped "Override", which Serilog does not apply in a sub-logger either.');
  const options = { ...enrichmentOf(logger, context), filter: filtersOf(logger.member('Filter'), context) };
  const sinks = sinksOf(logger, context);
  logger.checkUnread('Using');
  return sinks && { type: 'group', minLevel: level, ...options, sinks };
}

const sinks: Readonly<Record<string, ReadSink>> = {
  ...localSinks,
  ...remoteSinks,
  Logger: subLogger,
  Conditional: (args, context) =>
    group(args.required('configureSink'), context, { filter: asExpression(args.required('expression')) }),
  Async(args: Setting, context: SerilogContext): Fields | undefined {
    args.ignore('bufferSize');
    return unwrapped(args.required('configure'), context);
  },
  Fallible: (args, context) => unwrapped(args.required('configureSink'), context),
  FallbackChain: (args, context) => unwrapped(args.required('configureSink'), context),
  Sink(args: Setting, { custom }: SerilogContext): Fields | undefined {
    const sink = args.required('sink', 'logEventSink');
    const type = matchName(typeNameIn(sink), custom.sinks ?? []);
    if (type === undefined) sink.skip(`skipped the .NET sink class "${typeNameIn(sink)}".`);
    return type === undefined ? undefined : { type: sink.mapsTo(type) };
  },
};
