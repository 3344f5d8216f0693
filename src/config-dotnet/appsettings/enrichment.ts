import { Located, memberOf, plainOf } from '../../config-sources/tree/node.ts';
import { builtInEnrichers } from '../../configure/enricher-types.ts';
import type { Fields } from '../translation/fields.ts';
import { matchName } from '../translation/spelling.ts';
import { type Call, callsIn, lookUpCall } from './calls.ts';
import { asExpression } from './filters.ts';
import { asLevel } from './levels.ts';
import type { SerilogContext } from './serilog-context.ts';
import { listOf, mapOf, type Setting } from './setting.ts';
import { asText, typeNameIn } from './values.ts';

/** The enrichers and properties that have been collected from a logger so far. */
interface Enrichment {
  readonly context: SerilogContext;
  /** The enrichers are keyed by name, because several of Serilog's enrichers may map to a single one of Spanlog's. */
  readonly enrichers: Map<string, Located>;
  readonly properties: Map<string, Located | undefined>;
}

type Enrich = (call: Call, into: Enrichment) => void;

/** Maps a Serilog enricher directly to the built-in enricher of this type. */
function builtIn(type: string): Enrich {
  return ({ name }, { enrichers }) => void enrichers.set(type, name.mapsTo(type));
}

/**
 * Maps a Serilog enricher to one of the two values that a built-in enricher adds. The other value stays off unless a
 * second call enables it.
 */
function oneValueOf(type: string, own: string, other: string): Enrich {
  return ({ name }, { enrichers }) => {
    const earlier = enrichers.get(type)?.node;
    const hasOther = earlier !== undefined && (earlier.kind === 'scalar' || memberOf(earlier, own) !== undefined);
    enrichers.set(type, name.mapsTo(hasOther ? type : { type, [other]: false }));
  };
}

/** Maps an enricher to nothing, because every event already has its scopes and its error's fields. */
const alwaysOn: Enrich = () => undefined;

const correlation: Enrich = ({ name, args }, { context, enrichers }) => {
  enrichers.set('correlationId', name.mapsTo('correlationId'));
  args.ignore('addValueIfHeaderAbsence=true');
  const header = asText(args.member('headerName', 'headerKey'));
  if (header) context.hoisted.set('correlation', mapOf([['header', header]]));
};

/**
 * Maps a wrapper that applies enrichers under a condition. Only built-in enrichers accept a condition. Properties and
 * the app's own enrichers are skipped, because without it they would add wrong values to other events.
 */
function conditional(conditionOf: (args: Setting) => Located | undefined): Enrich {
  return ({ name, args }, into) => {
    const when = conditionOf(args);
    const inner: Enrichment = { context: into.context, enrichers: new Map(), properties: new Map() };
    addAll(args.required('configureEnricher'), inner);
    let skippedCount = inner.properties.size;
    for (const { node } of inner.enrichers.values()) {
      const entries = node.kind === 'map' ? [...node.entries] : [['type', node] as const];
      const fields = Object.fromEntries(entries.map(([key, item]) => [key, new Located(item)]));
      const type = fields.type && plainOf(fields.type.node);
      if (!when || fields.when || !Object.hasOwn(builtInEnrichers, String(type))) skippedCount++;
      else into.enrichers.set(`${name.path} ${into.enrichers.size}`, name.mapsTo({ ...fields, when }));
    }
    if (skippedCount > 0)
      name.skip(`skipped ${skippedCount} of the enrichers in "${name.text()}", which cannot have its condition here.`);
  };
}

function fromLevel(args: Setting): Located | undefined {
  const level = args.member('enrichFromLevel');
  args.ignore('levelSwitch');
  return level?.mapsTo(`@l >= '${String(plainOf(asLevel(level).node))}'`);
}

const enrichers: Readonly<Record<string, Enrich>> = {
  FromLogContext: alwaysOn,
  WithSpan: builtIn('span'),
  WithExceptionDetails: alwaysOn,
  WithCorrelationId: correlation,
  WithCorrelationIdHeader: correlation,
  WithMachineName: builtIn('machineName'),
  WithProcessId: oneValueOf('process', 'id', 'name'),
  WithProcessName: oneValueOf('process', 'name', 'id'),
  WithThreadId: builtIn('thread'),
  // Serilog adds nothing for a thread without a name, such as the main one.
  WithThreadName: () => undefined,
  WithEnvironmentName: oneValueOf('environment', 'name', 'user'),
  WithEnvironmentUserName: oneValueOf('environment', 'user', 'name'),
  WithClientIp({ name, args }: Call, { enrichers }: Enrichment): void {
    const header = asText(args.member('headerName', 'xForwardHeaderName'));
    enrichers.set('clientAddress', name.mapsTo(header ? { type: 'clientAddress', header } : 'clientAddress'));
  },
  WithRequestHeader({ name, args }: Call, { enrichers }: Enrichment): void {
    const [header, property] = [asText(args.required('headerName')), asText(args.member('propertyName'))];
    enrichers.set(name.path, name.mapsTo({ type: 'requestHeader', header, property }));
  },
  AtLevel: conditional(fromLevel),
  When: conditional((args) => asExpression(args.required('expression'))),
  WithProperty({ args }: Call, { properties }: Enrichment): void {
    args.ignore('destructureObjects');
    const value = args.memberOrBlank('value') ?? args.required('value');
    const name = args.required('name').text();
    if (!properties.has(name)) properties.set(name, value.isScalar ? asText(value) : new Located(value.node));
  },
  WithEnvironmentVariable({ args }: Call, { properties }: Enrichment): void {
    const variable = args.required('environmentVariableName');
    const value = Object.hasOwn(process.env, variable.text()) ? process.env[variable.text()] : undefined;
    if (value === undefined) variable.warn(`the variable ${variable.text()} is not set.`);
    properties.set(args.member('propertyName')?.text() ?? `EnvVar_${variable.text()}`, variable.mapsTo(value ?? null));
  },
  With({ args }: Call, into: Enrichment): void {
    const enricher = args.required('enricher');
    const name = matchName(typeNameIn(enricher), into.context.custom.enrichers ?? []);
    if (name === undefined) enricher.skip(`skipped the .NET enricher class "${typeNameIn(enricher)}".`);
    else into.enrichers.set(name, enricher.mapsTo(name));
  },
};

function addAll(list: Setting | undefined, into: Enrichment): void {
  for (const call of callsIn(list)) {
    const { name, args } = call;
    const custom = into.context.custom.enrichers ?? [];
    const type = matchName(name.text(), custom) ?? matchName(name.text().replace(/^With/i, ''), custom);
    if (type !== undefined) {
      const options = args.children().map(({ key, node }): [string, Located] => [key, new Located(node)]);
      into.enrichers.set(type, name.mapsTo(options.length > 0 ? { ...Object.fromEntries(options), type } : type));
      continue;
    }
    const enrich = lookUpCall(call, enrichers, 'enricher');
    enrich?.(call, into);
    if (enrich) args.checkUnread();
  }
}

/** Translates a logger's `Enrich` and `Properties`. As in Serilog, the first value set for a property wins. */
export function enrichmentOf(logger: Setting, context: SerilogContext): Fields {
  const into: Enrichment = { context, enrichers: new Map(), properties: new Map() };
  const list = logger.member('Enrich');
  addAll(list, into);
  for (const { key, node } of logger.section('Properties').children()) {
    if (!into.properties.has(key)) into.properties.set(key, new Located(node));
  }
  return { enrich: listOf([...into.enrichers.values()], list), properties: mapOf(into.properties) };
}
