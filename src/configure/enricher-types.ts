import type { Enricher } from '../pipeline/enrich.ts';
import {
  clientAddressEnricher,
  clientAddressSchema,
  environmentEnricher,
  environmentSchema,
  machineNameEnricher,
  processEnricher,
  processSchema,
  requestHeaderEnricher,
  requestHeaderSchema,
  threadEnricher,
} from '../pipeline/enrichers.ts';
import { filterSchema, type FilterSetting, filtersOf, passesAll } from '../pipeline/filter.ts';
import { object, type Schema } from '../pipeline/option-schema.ts';
import { correlationIdEnricher, spanEnricher } from '../pipeline/serilog-enrichers.ts';

/** A built-in enricher that a configuration file can name. */
export interface BuiltInEnricher {
  readonly schema: Schema;
  create(options: { readonly when?: FilterSetting }): Enricher;
}

/** Adds the `when` option to an enricher. Code can put a condition in a function, but a file needs an option for it. */
function withCondition(schema: Schema, create: (options: never) => Enricher): BuiltInEnricher {
  return {
    schema: schema.kind === 'object' ? object({ ...schema.fields, when: filterSchema }, ...schema.required) : schema,
    create({ when, ...options }): Enricher {
      const enricher = create(options as never);
      const conditions = filtersOf(when, ['enrich', 'when']);
      return (event) => (passesAll(conditions, event) ? enricher(event) : undefined);
    },
  };
}

/** The built-in enrichers, by the names that configuration files use. */
export const builtInEnrichers: Readonly<Record<string, BuiltInEnricher>> = {
  machineName: withCondition(object({}), machineNameEnricher),
  process: withCondition(processSchema, processEnricher),
  thread: withCondition(object({}), threadEnricher),
  environment: withCondition(environmentSchema, environmentEnricher),
  clientAddress: withCondition(clientAddressSchema, clientAddressEnricher),
  requestHeader: withCondition(requestHeaderSchema, requestHeaderEnricher),
  correlationId: withCondition(object({}), correlationIdEnricher),
  span: withCondition(object({}), spanEnricher),
};
