import type { HostPattern } from '../context/propagate-to.ts';
import type { Limits } from '../event/limits.ts';
import { type Enricher, enricherSchema } from '../pipeline/enrich.ts';
import { type FilterSetting, filterSchema } from '../pipeline/filter.ts';
import { type LevelSetting, levelSettingSchema } from '../pipeline/level-rules.ts';
import {
  anyObject,
  boolean,
  callback,
  either,
  headerName,
  list,
  milliseconds,
  object,
  record,
  regExp,
  type Schema,
  text,
  wholeNumber,
} from '../pipeline/option-schema.ts';
import { type RedactOptions, redactSchema } from '../pipeline/redaction/options.ts';
import type { LevelFilter } from '../pipeline/route.ts';
import { type SamplingOptions, samplingSchema } from '../pipeline/sampler.ts';
import type { SelfLog } from '../pipeline/self-log.ts';
import { type Sink, type SinkRules, sinkRuleSchemas, sinkSchema } from '../pipeline/sink.ts';
import type { ExitOptions } from '../exit/process-end.ts';

/** Controls the correlation ID, and which hosts receive a request's context. */
export interface CorrelationOptions {
  /** The HTTP header that holds the correlation ID. The default is `X-Correlation-ID`. */
  readonly header?: string;
  /**
   * The hosts that may receive the correlation header, the forwarded headers and baggage. A pattern is `internal`, `*`,
   * a host or `*.example.com`, each with an optional `:port`, or a regular expression. The default is `['internal']`.
   */
  readonly propagateTo?: readonly HostPattern[];
  /** The names of incoming request headers to copy to outgoing requests. By default none is copied. */
  readonly forwardHeaders?: readonly string[];
  /** Creates the correlation ID of a request that arrives without one. By default the trace ID is used. */
  readonly generate?: () => string;
}

/**
 * The options of `configure`, which `register` accepts too. Each call replaces the whole configuration, so an option
 * that is left out returns to its default. The exceptions are `serviceName`, `serviceVersion`, `correlation` and
 * `baggage`, which keep their previous values.
 */
export interface Options {
  /**
   * The `service.name` resource attribute. The default comes from `OTEL_SERVICE_NAME` or `OTEL_RESOURCE_ATTRIBUTES`.
   */
  readonly serviceName?: string;
  /** The `service.version` resource attribute. The default comes from `OTEL_RESOURCE_ATTRIBUTES`. */
  readonly serviceVersion?: string;
  /** The lowest level that is logged, as a level name or a level switch. The default is `info`. */
  readonly level?: LevelSetting;
  /**
   * The lowest level by category, as in `{ 'shop.db': 'debug' }`. A rule also covers the categories below its own, and
   * may contain one `*` wildcard. The longest matching rule wins.
   */
  readonly levels?: Readonly<Record<string, LevelSetting>>;
  /**
   * The sinks that receive events. The default is the console, or the console and OTLP once `register` has been called.
   * When the configuration is replaced, sinks that are still listed stay open, and the others drain and close.
   */
  readonly sinks?: readonly Sink[];
  /** Level rules and filters by the name of a sink or group. They override the sink's own options. */
  readonly sinkSettings?: Readonly<Record<string, SinkRules>>;
  /** Properties that are added to every event. */
  readonly properties?: object;
  /**
   * Functions that return properties to add to each event. They run in order, and do not replace a property that the
   * log call, a scope or an earlier enricher has set.
   */
  readonly enrich?: readonly Enricher[];
  /**
   * Selects the events to keep, for all sinks. It is a function, an expression in the filter language, or a list of
   * those that must all pass.
   */
  readonly filter?: FilterSetting;
  /**
   * Makes the final decision on each combination of sink, category and level that the level rules allow. Its results
   * are cached, so it must always return the same result for the same arguments. A log call at a level that it rejects
   * for every sink is as cheap as any disabled call.
   */
  readonly levelFilter?: LevelFilter;
  /**
   * Controls how secrets are hidden before events reach a sink. Redaction is on by default, and `false` turns it off.
   * `personalData` hides data such as e-mail addresses too. An array is short for `{ keys }`.
   */
  readonly redact?: RedactOptions | readonly (string | RegExp)[] | boolean;
  /** Keeps only a share of the events, or limits how often one message repeats. By default every event is kept. */
  readonly sampling?: SamplingOptions;
  /**
   * Bounds the size of logged values and of each sink's queue. The defaults are a `maxDepth` of 10, `maxItems` of
   * 1,000, `maxStringBytes` of 32 KiB, `maxEventBytes` of 256 KiB and `maxQueueBytes` of 64 MiB.
   */
  readonly limits?: Partial<Limits>;
  /**
   * Where Spanlog reports its own errors and warnings: `true` for stderr, a function that receives each message, or
   * `false` for nowhere. The default is `true`.
   */
  readonly selfLog?: SelfLog;
  /**
   * Controls how long the process waits at exit for queued events to be delivered, which by default is 2 seconds.
   * `false` means `{ timeoutMs: 0 }`: files are still written, but nothing waits.
   */
  readonly exit?: ExitOptions | boolean;
  /** Controls the correlation ID's header, and which hosts receive a request's context. */
  readonly correlation?: CorrelationOptions;
  /** The scope keys whose values cross service boundaries as W3C baggage. By default there are none. */
  readonly baggage?: readonly string[];
}

/** The schemas that validate the options. */
export const optionSchemas: Readonly<Record<keyof Options, Schema>> = {
  serviceName: text,
  serviceVersion: text,
  level: levelSettingSchema,
  levels: record(levelSettingSchema),
  sinks: list(sinkSchema),
  sinkSettings: record(object(sinkRuleSchemas)),
  properties: anyObject,
  enrich: list(enricherSchema),
  filter: filterSchema,
  levelFilter: callback,
  redact: redactSchema,
  sampling: samplingSchema,
  limits: object({
    maxDepth: wholeNumber(1, 100),
    maxItems: wholeNumber(1),
    maxStringBytes: wholeNumber(8, 2 ** 27),
    maxEventBytes: wholeNumber(256, 2 ** 27),
    maxQueueBytes: wholeNumber(1),
  }),
  selfLog: either(boolean, callback),
  exit: either(boolean, object({ timeoutMs: milliseconds(0) })),
  correlation: object({
    header: headerName,
    propagateTo: list(either(text, regExp)),
    forwardHeaders: list(headerName),
    generate: callback,
  }),
  baggage: list(text),
};
