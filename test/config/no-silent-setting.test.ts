// The property: two values of one setting give different translations, or a warning names the setting, or one of them
// is refused. The only exceptions are the settings listed here. Nothing is opened, since the files are only translated.
import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { mergeAsDotnet } from '../../src/config-dotnet/appsettings/merge.ts';
import { translateDotnet } from '../../src/config-dotnet/appsettings/translate.ts';
import { renderers } from '../../src/config-dotnet/nlog/layout/renderers.ts';
import { targetMappings } from '../../src/config-dotnet/nlog/targets/known-targets.ts';
import { translateNlog } from '../../src/config-dotnet/nlog/translate.ts';
import type { Translation } from '../../src/config-dotnet/translation/translation.ts';
import { ConfigError, nodeOf, plainOf } from '../../src/config-sources/tree/node.ts';

const words = (text: string) => text.split(/\s+/).filter(Boolean);
const namesIn = (declarations = '') => words(declarations).map((each) => each.split('=')[0]!);

/** The settings that tune how .NET buffers, locks, connects or loads, and do not change what is logged. */
const tuning = words(`optimizeBufferReuse keepFileOpen concurrentWrites concurrentWriteAttempts autoFlush bufferSize
  concurrentWriteAttemptDelay openFileCacheSize openFileCacheTimeout openFileFlushTimeout enableFileDelete fileNameKind
  archiveFileKind cleanupFileName networkWrites forceManaged forceMutexConcurrentWrites maxLogFilenames writeBuffer
  detectConsoleAvailable detectOutputRedirected forceWriteLine enableAnsiOutput rawWrite formatMessage keepConnection
  useTransactions installConnectionString install-command uninstall-command keepAliveTimeSeconds connectionCacheSize
  maxConnections maxQueueSize onConnectionOverflow noDelay sendTimeoutSeconds compressMinBytes escapeDataRfc3986
  escapeDataNLogLegacy preAuthenticate scheduledDelayMilliseconds maxExportBatchSize documentType opCodeCreate
  disablePing enableApiVersioningHeader batchSize taskDelayMilliseconds taskTimeoutSeconds retryCount queueLimit
  retryDelayMilliseconds processDir fixTempDir invariant defaultUser defaultDomain suppressSpaces escapeForwardSlash
  escapeUnicode throwConfigExceptions buffered shared flushToDiskInterval writeInBatches MaxQueueLength`);

const valuePairs = [
  ['true', 'false'],
  ['1', '2'],
  ['a', 'b'],
];

function attempt(translate: () => Translation) {
  try {
    const { settings, skipped } = translate();
    return { settings: plainOf(settings), warnings: skipped.map(({ message }) => message.toLowerCase()) };
  } catch (error) {
    if (error instanceof ConfigError) return undefined;
    throw error;
  }
}

/** Tells whether the setting is accepted with two values, and yet neither has an effect nor is named. */
function isSilent(name: string, translateWith: (value: string) => Translation, pairs = valuePairs): boolean {
  const results = pairs.map((pair) => pair.map((value) => attempt(() => translateWith(value))));
  const accepted = results.filter(([one, other]) => one && other);
  const isNamed = (result: (typeof results)[0][0]) =>
    result!.warnings.some((each) => each.includes(name.toLowerCase()));
  const isHeard = ([one, other]: (typeof results)[0]) =>
    !isDeepStrictEqual(one!.settings, other!.settings) || isNamed(one) || isNamed(other);
  return accepted.length > 0 && !accepted.some(isHeard) && !tuning.includes(name);
}

const translateXml = (targets: string, root = '', rule = '') =>
  translateNlog(
    `<nlog ${root}><targets>${targets}</targets><rules><logger name="*" writeTo="t" ${rule}/></rules></nlog>`,
    {
      path: 'NLog.config',
      rank: 1,
    },
  );
const attributes = (values: object) =>
  Object.entries(values)
    .map(([name, value]) => `${name}="${value}"`)
    .join(' ');

const address = 'http://127.0.0.1:1';
const mail = { smtpServer: '127.0.0.1', to: 'a@example.com' };
const essentials: Record<string, object> = {
  File: { fileName: 'a.log' },
  Database: { dbHost: '127.0.0.1' },
  Network: { address: 'udp://127.0.0.1:1' },
  Mail: mail,
  MailKit: mail,
  WebService: { url: address },
  Seq: { serverUrl: address },
  ElasticSearch: { uri: address },
  AzureBlobStorage: { connectionString: address, blobName: 'a.log' },
};

test.each(Object.entries(targetMappings))('every attribute and element of the %s target', (type, mapping) => {
  const all = [...words(mapping.settingNames), ...namesIn(mapping.satisfied), 'layout', 'invented'];
  // These have nothing to act on in .NET either.
  const idle = { Null: ['layout'], Console: ['noColor', 'useDefaultRowHighlightingRules'] }[type] ?? [];
  const names = all.filter((name) => !idle.includes(name));
  const asAttribute = (name: string) => (value: string) =>
    translateXml(`<target ${attributes({ name: 't', type, ...essentials[type], [name]: value })}/>`);
  const asElement = (name: string) => (value: string) =>
    translateXml(
      `<target ${attributes({ name: 't', type, ...essentials[type] })}><${name} name="n" layout="l" invented="${value}"/></target>`,
    );
  expect(asAttribute('optimizeBufferReuse')('true').skipped).toEqual([]);
  expect(names.filter((name) => isSilent(name, asAttribute(name)))).toEqual([]);
  const isLost = (name: string) =>
    isSilent(name, asElement(name), [['a', 'b']]) && isSilent('invented', asElement(name), [['a', 'b']]);
  expect(names.filter(isLost)).toEqual([]);
});

test('every option of every renderer', () => {
  const ambient = words('cached cachedSeconds trimWhiteSpace replaceNewLines jsonEncode fsNormalize truncate invented');
  const cases = [...renderers].flatMap(([renderer, { options, satisfied }]) =>
    [...options, ...namesIn(satisfied), ...(renderer === 'message' ? ambient : [])].map(
      (option) => [renderer, option] as const,
    ),
  );
  // These have an effect only together with another option.
  const needs: Record<string, string> = {
    exception: ':format=type,message',
    message: ':withException=true',
    environment: ':SHOP_UNSET',
    ...Object.fromEntries(
      words('eventproperties eventproperty eventcontext scopeproperty mdc mdlc gdc').map((name) => [name, ':item=a']),
    ),
  };
  const silent = cases.filter(([renderer, option]) =>
    isSilent(option, (value) =>
      translateXml(
        `<target name="t" type="Console" layout="\${${renderer}${needs[renderer] ?? ''}:${option}=${value}}"/>`,
      ),
    ),
  );
  // The warnings about these quote the option's value instead of its name.
  expect(silent.map((each) => each.join(':'))).toEqual([
    'configsetting:item',
    'configsetting:name',
    'aspnetrequest:item',
  ]);
});

test.each<[string, string, (setting: string) => Translation]>([
  [
    'the root',
    'throwExceptions throwConfigExceptions internalLogToConsole internalLogToTrace parseMessageTemplates autoShutdown',
    (setting) => translateXml('<target name="t" type="Null"/>', setting),
  ],
  ['a rule', 'enabled invented', (setting) => translateXml('<target name="t" type="Null"/>', '', setting)],
  [
    'a wrapper',
    'overflowAction condition layout queueLimit',
    (setting) => translateXml(`<target name="t" type="BufferingWrapper" ${setting}><target type="Null"/></target>`),
  ],
  ...['JsonLayout', 'MicrosoftConsoleJsonLayout', 'EcsLayout'].map(
    (type): [string, string, (setting: string) => Translation] => [
      type,
      'includeScopes includeMdlc indentJson excludeEmptyProperties excludeProperties maxRecursionLimit timestampFormat',
      (setting) => translateXml(`<target name="t" type="Console"><layout type="${type}" ${setting}/></target>`),
    ],
  ),
  [
    'a JSON attribute',
    'encode includeEmptyValue valueType escapeUnicode',
    (setting) =>
      translateXml(
        `<target name="t" type="Console"><layout type="JsonLayout"><attribute name="a" layout="b" ${setting}/></layout></target>`,
      ),
  ],
  [
    'a nested element',
    'server reconnectInterval',
    (setting) => translateXml(`<target name="t" type="Syslog"><messageSend><udp ${setting}/></messageSend></target>`),
  ],
])('the attributes of %s', (_, names, translate) => {
  expect(words(names).filter((name) => isSilent(name, (value) => translate(`${name}="${value}"`)))).toEqual([]);
});

const compact = 'Serilog.Formatting.Compact.CompactJsonFormatter';
const sink = (Name: string, Args: object) => ({ Serilog: { WriteTo: [{ Name, Args }] } });
const database = { connectionString: 'Server=127.0.0.1' };

/** For each file: the keys to try, and the file with those keys at one place in it. */
test.each<[string, (keys: object) => object]>([
  [
    'buffered shared rollOnFileSizeLimit retainedFileCountLimit encoding hooks',
    (keys) => sink('File', { path: 'a', ...keys }),
  ],
  ['outputTemplate textFormatter', (keys) => sink('File', { path: 'a', formatter: compact, ...keys })],
  ['renderMessage closingDelimiter', (keys) => sink('Console', { formatter: { type: 'JsonFormatter', ...keys } })],
  [
    'includeVersionPropertyAsTelemetryProperty',
    (keys) => sink('ApplicationInsights', { telemetryConverter: { type: 'Traces', ...keys } }),
  ],
  ['instrumentationKey', (keys) => sink('ApplicationInsights', { connectionString: 'a', ...keys })],
  [
    'retainedBlobCountLimit writeInBatches useUtcTimeZone',
    (keys) => sink('AzureBlobStorage', { ...database, ...keys }),
  ],
  ['autoCreateSqlTable storeTimestampInUtc tableName', (keys) => sink('MSSqlServer', { ...database, ...keys })],
  ['tableName', (keys) => sink('MSSqlServer', { ...database, sinkOptions: { tableName: 'T' }, ...keys })],
  [
    'allowNull dataLength',
    (keys) =>
      sink('MSSqlServer', {
        ...database,
        columnOptions: { additionalColumns: [{ columnName: 'c', dataType: 'int', ...keys }] },
      }),
  ],
  ['domain password', (keys) => sink('Email', { host: '127.0.0.1', to: 'a@example.com', credentials: keys })],
  ['indexFormat nodes', (keys) => sink('Elasticsearch', { nodeUris: address, dataStream: 's', ...keys })],
  ['logsEndpoint includedData', (keys) => sink('OpenTelemetry', { endpoint: address, ...keys })],
  ['blockWhenFull bufferSize', (keys) => sink('Async', { configure: ['Console'], ...keys })],
  ['IncludeScopes ParseStateValues', (keys) => ({ Logging: { OpenTelemetry: keys } })],
  ['IncludeScopes QueueFullMode MaxQueueLength', (keys) => ({ Logging: { Console: keys } })],
  ['ApiKey', (keys) => ({ Logging: { Seq: keys } })],
  ['SkipValidation', (keys) => ({ Logging: { Console: { FormatterOptions: { JsonWriterOptions: keys } } } })],
  ['CaptureScopes', (keys) => ({ Logging: keys })],
  [
    'Accept',
    (headers) => ({
      NLog: { targets: { t: { type: 'WebService', url: address, headers } }, rules: [{ writeTo: 't' }] },
    }),
  ],
])('the keys %s of an appsettings.json', (names, fileWith) => {
  const translate = (name: string) => (value: string) =>
    translateDotnet(
      mergeAsDotnet([nodeOf(fileWith({ [name]: value }) as never, { source: 'appsettings.json', line: 1, rank: 1 })]),
    );
  expect([...words(names), 'invented'].filter((name) => isSilent(name, translate(name)))).toEqual([]);
});
