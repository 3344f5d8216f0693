import type { Fields } from '../translation/fields.ts';
import { socketUrl, tcpSyslogUrl } from './addresses.ts';
import { databaseOptions } from './database.ts';
import { layoutOf } from './layout.ts';
import { mailOptions } from './mail.ts';
import { openTelemetryOptions } from './open-telemetry.ts';
import type { SerilogContext } from './serilog-context.ts';
import { mapOf, type Setting } from './setting.ts';
import { syslogOptions } from './syslog.ts';
import { asBoolean, asInteger, asMilliseconds, asText, integerIn, pathText } from './values.ts';
import {
  applicationInsightsOptions,
  asSecondsOrTimeSpan,
  azureBlobOptions,
  elasticsearchOptions,
  httpOptions,
  seqOptions,
} from './web-sinks.ts';

/** Translates the arguments of a Serilog sink to the options of the equivalent Spanlog sink. */
type SinkMapping = (args: Setting, context: SerilogContext) => Fields;

/** Extends a mapping with the arguments for batching and buffering, which each Serilog sink names differently. */
function remote(mapping: SinkMapping, asPeriod: typeof asMilliseconds = asMilliseconds): SinkMapping {
  return (args, context) => {
    const buffer = args.member('bufferBaseFilename', 'bufferPathFormat');
    const size = args.member('batchPostingLimit', 'batchSizeLimit', 'logEventsInBatchLimit', 'batchSize');
    return {
      ...mapping(args, context),
      batch: mapOf([
        ['maxEvents', asInteger(size)],
        ['maxBytes', asInteger(args.member('batchSizeLimitBytes'))],
        ['maxWaitMs', asPeriod(args.member('period'))],
      ]),
      maxQueueBytes: asInteger(args.member('queueLimitBytes')),
      spool: buffer?.mapsTo(`${pathText(buffer).replace(/-?\{\w+\}/g, '')}.spool`),
    };
  };
}

function database(dialect: string): SinkMapping {
  return (args, context) => databaseOptions(dialect, args, context);
}

const http = remote(httpOptions);
const elasticsearch = remote(elasticsearchOptions, asSecondsOrTimeSpan);

function pipe(mode: string): SinkMapping {
  return (args) => ({
    type: 'pipe',
    mode,
    path: asText(args.required('pipeName')),
    bufferSize: args.member('bufferSize')?.mapsTo(integerIn(args.required('bufferSize'), 0)),
    ...layoutOf(args),
  });
}

function network(scheme: string): SinkMapping {
  return remote((args) => {
    // The address family follows from the address.
    args.ignore('family');
    const host = args.required('uri', 'remoteAddress', 'ipAddress', 'host');
    return {
      type: 'network',
      url: socketUrl(host, args.member('port', 'remotePort'), scheme),
      ...layoutOf(args),
    };
  });
}

/** The mappings for Serilog's sinks that send events to another process or machine, by the sink's name in `WriteTo`. */
export const remoteSinks: Readonly<Record<string, SinkMapping>> = {
  OpenTelemetry: remote(openTelemetryOptions),
  Seq: remote(seqOptions),
  Elasticsearch: elasticsearch,
  OpenSearch: elasticsearch,
  ApplicationInsights: remote(applicationInsightsOptions),
  AzureBlobStorage: remote(azureBlobOptions),
  MSSqlServer: database('mssql'),
  PostgreSQL: database('postgres'),
  MySQL: database('mysql'),
  MariaDB: database('mysql'),
  SQLite: database('sqlite'),
  Http: http,
  DurableHttp: durable(http),
  DurableHttpUsingFileSizeRolledBuffers: durable(http),
  DurableHttpUsingTimeRolledBuffers: durable(http),
  TCPSink: network('tcp'),
  Tcp: network('tcp'),
  UDPSink: network('udp'),
  Udp: network('udp'),
  Syslog: remote(udpSyslog),
  UdpSyslog: remote(udpSyslog),
  TcpSyslog: remote((args) => syslogOptions(args, tcpSyslogUrl)),
  Email: (args) => ({ type: 'mail', ...mailOptions(args) }),
  NamedPipeClient: pipe('client'),
  NamedPipeServer: pipe('server'),
  EventLog: (args) => ({
    type: 'eventLog',
    source: asText(args.required('source')),
    logName: asText(args.member('logName')),
    machineName: asText(args.member('machineName')),
    manageEventSource: asBoolean(args.member('manageEventSource')),
    ...layoutOf(args),
  }),
};

function udpSyslog(args: Setting): Fields {
  return syslogOptions(args, () => socketUrl(args.required('host'), args.member('port'), 'udp', 514));
}

/** Extends a mapping with a default spool, for the sinks that always buffer on disk in Serilog. */
function durable(mapping: SinkMapping): SinkMapping {
  return (args, context) => {
    const options = mapping(args, context);
    return { ...options, spool: options.spool ?? 'Buffer.spool' };
  };
}
