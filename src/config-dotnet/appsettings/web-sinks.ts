import type { Located } from '../../config-sources/tree/node.ts';
import type { Fields } from '../translation/fields.ts';
import { matchName } from '../translation/spelling.ts';
import { connectionString, datedIndex, firstNode } from './addresses.ts';
import { layoutOf } from './layout.ts';
import type { SerilogContext } from './serilog-context.ts';
import { mapOf, type Setting } from './setting.ts';
import { asBoolean, asInteger, asMilliseconds, asText, expanded, integerIn, isTrue, typeNameIn } from './values.ts';

/** Looks up the .NET class that an argument names. A class that is not in the table is skipped with a warning. */
function forClass(argument: Setting | undefined, table: Readonly<Record<string, string>>): Located | undefined {
  if (!argument) return undefined;
  const type = typeNameIn(argument);
  const matched = matchName(type, Object.keys(table));
  if (matched === undefined) argument.skip(`skipped the .NET class "${type}".`);
  return matched === undefined ? undefined : argument.mapsTo(table[matched] ?? null);
}

export function httpOptions(args: Setting): Fields {
  const formats = {
    NormalRenderedTextFormatter: 'serilog',
    NormalTextFormatter: 'serilog',
    JsonFormatter: 'serilog',
    CompactJsonFormatter: 'clef',
    CompactTextFormatter: 'clef',
    RenderedCompactJsonFormatter: 'clef-rendered',
    CompactRenderedTextFormatter: 'clef-rendered',
    EcsTextFormatter: 'ecs',
    ElasticsearchJsonFormatter: 'ecs',
  };
  return {
    type: 'http',
    url: asText(args.required('requestUri')),
    format: forClass(args.member('textFormatter'), formats) ?? 'serilog',
    batchFormat: forClass(args.member('batchFormatter'), { ArrayBatchFormatter: 'array' }),
    compression: forClass(args.member('httpClient'), { JsonHttpClient: 'none', JsonGzipHttpClient: 'gzip' }),
  };
}

export function seqOptions(args: Setting): Fields {
  args.ignore('compact');
  return {
    type: 'seq',
    url: asText(args.required('serverUrl')),
    apiKey: asText(args.member('apiKey')),
    maxEventBytes: asInteger(args.member('eventBodyLimitBytes')),
  };
}

/**
 * Reads a duration of the Elasticsearch sink, in which a bare number means seconds and not, as in a `TimeSpan`, days.
 */
export function asSecondsOrTimeSpan(setting: Setting | undefined): Located | undefined {
  return setting && /^\s*\d+\s*$/.test(expanded(setting))
    ? setting.mapsTo(integerIn(setting, 0) * 1000)
    : asMilliseconds(setting);
}

/** Translates the arguments of Serilog.Sinks.Elasticsearch, of its OpenSearch fork, and of Elastic.Serilog.Sinks. */
export function elasticsearchOptions(args: Setting): Fields {
  // These arguments are not needed: Spanlog's sink sends no type name, always uses the create action, and has one
  // template for all versions.
  args.ignore('typeName', 'batchAction', 'autoRegisterTemplateVersion', 'detectElasticsearchVersion');
  const [format, stream] = [args.member('indexFormat'), args.member('dataStream')];
  const [wanted, bootstrap] = [args.member('autoRegisterTemplate'), args.member('bootstrapMethod')];
  const replicas = args.member('numberOfReplicas');
  // Serilog has no use for these without a template either.
  const template = mapOf([
    ['name', asText(args.member('templateName'))],
    ['overwrite', asBoolean(args.member('overwriteTemplate'))],
    ['shards', asInteger(args.member('numberOfShards'))],
    ['replicas', replicas?.mapsTo(integerIn(replicas, 0))],
  ]);
  const hasTemplate = isTrue(wanted) || bootstrap?.choice({ None: false, Silent: true, Failure: true });
  const nodes = args.required('nodeUris', 'nodes');
  const defaultIndex = matchName(nodes.key, ['nodes']) ? 'logs-dotnet-default' : 'logstash-{yyyy}.{MM}.{dd}';
  return {
    type: 'elasticsearch',
    url: firstNode(nodes),
    index: asText(stream) ?? (format ? datedIndex(format) : defaultIndex),
    dataStream: stream?.mapsTo(true),
    template: hasTemplate ? (template ?? true) : undefined,
    pipeline: asText(args.member('pipelineName')),
    headers: headersIn(args.member('connectionGlobalHeaders')),
    timeoutMs: asSecondsOrTimeSpan(args.member('connectionTimeout')),
    username: asText(args.member('username')),
    password: asText(args.member('password')),
    apiKey: asText(args.member('apiKey')),
  };
}

/** Parses headers that are written as `Name=value;Name=value`. */
function headersIn(setting: Setting | undefined): Located | undefined {
  const pairs = setting ? expanded(setting).split(';') : [];
  const headers = pairs.flatMap((pair) => {
    const [, name, value = ''] = /^\s*([^=]*[^=\s])\s*=(.*)$/s.exec(pair) ?? [];
    if (name === undefined && pair.trim() !== '') setting?.fail('must be Name=value pairs, separated by semicolons.');
    return name === undefined ? [] : [[name, value.trim()] as const];
  });
  return setting?.mapsTo(Object.fromEntries(headers));
}

export function applicationInsightsOptions(args: Setting): Fields {
  const key = args.member('instrumentationKey');
  const converters = {
    TraceTelemetryConverter: 'traces',
    Traces: 'traces',
    EventTelemetryConverter: 'events',
    Events: 'events',
  };
  return {
    type: 'applicationInsights',
    connectionString: asText(args.member('connectionString')) ?? key?.mapsTo(`InstrumentationKey=${expanded(key)}`),
    converter: forClass(args.member('telemetryConverter'), converters),
  };
}

export function azureBlobOptions(args: Setting, context: SerilogContext): Fields {
  // These arguments are not needed: Spanlog's sink always batches, and continues if it may not create the container.
  args.ignore('writeInBatches', 'bypassBlobCreationValidation');
  const [signature, retained] = [args.member('sharedAccessSignature'), args.member('retainedBlobCountLimit')];
  const signedAt = (url: Setting): string => `BlobEndpoint=${expanded(url)};SharedAccessSignature=`;
  return {
    type: 'azureBlob',
    connectionString:
      signature?.mapsTo(signedAt(args.required('accountUrl', 'blobEndpoint')) + expanded(signature)) ??
      connectionString(args, context),
    container: asText(args.member('storageContainerName')) ?? 'logs',
    blobName: asText(args.member('storageFileName')) ?? 'log.txt',
    maxBytes: asInteger(args.member('blobSizeLimitBytes')),
    // Serilog counts the current blob among the retained ones, and `keep` does not.
    keep: retained?.mapsTo(integerIn(retained) - 1),
    contentType: asText(args.member('contentType')),
    utc: asBoolean(args.member('useUtcTimeZone')) ?? false,
    ...layoutOf(args, '[{Timestamp:yyyy-MM-dd HH:mm:ss} {Level:u3}] {Message:lj}{NewLine}{Exception}'),
  };
}
