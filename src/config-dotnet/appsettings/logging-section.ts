import type { Located } from '../../config-sources/tree/node.ts';
import { matchName } from '../translation/spelling.ts';
import { consoleProviderOptions } from './console-provider.ts';
import { asLevel, categoryRule } from './levels.ts';
import { rollingFileOptions } from './local-sinks.ts';
import type { LevelRules } from './minimum-level.ts';
import { mapOf, type Setting, sinkType } from './setting.ts';
import { asBoolean, asText, isTrue } from './values.ts';

type AddedSink = readonly [key: string, sink: Located];

/** The settings that .NET's `Logging` section translates to. */
export interface LoggingSection extends LevelRules {
  readonly sinkSettings?: Located;
  /** The sinks of those providers whose sections say where to write. */
  readonly addedSinks: readonly AddedSink[];
}

/**
 * For each provider: its alias, the class name that may be used instead, and the default name of the equivalent sink.
 */
const providers: readonly (readonly [alias: string, className: string, sink: string])[] = [
  ['Console', 'ConsoleLoggerProvider', 'console'],
  ['Debug', 'DebugLoggerProvider', 'debug'],
  ['EventLog', 'EventLogLoggerProvider', 'eventLog'],
  ['OpenTelemetry', 'OpenTelemetryLoggerProvider', 'otlp'],
  ['ApplicationInsights', 'ApplicationInsightsLoggerProvider', 'applicationInsights'],
  ['AzureAppServicesFile', 'FileLoggerProvider', 'file'],
  ['AzureAppServicesBlob', 'BlobLoggerProvider', 'azureBlob'],
];

const fileTemplate = '{Timestamp:o} {RequestId,13} [{Level:u3}] {Message} ({EventId:x8}){NewLine}{Exception}';

export function readLoggingSection(section: Setting): LoggingSection {
  const rules = rulesIn(section);
  const addedSinks = addedFile(section, undefined);
  // In older versions of .NET, providers had no sections of their own, and this key belonged to the console.
  const scopes = asBoolean(section.member('IncludeScopes'));
  const byName = new Map([['console', new Map([['includeScopes', scopes]])]]);
  for (const provider of section.children()) {
    if (provider.isScalar || matchName(provider.key, ['LogLevel'])) continue;
    section.member(provider.key);
    const names = sinkNamesOf(provider);
    const options = providerOptions(provider, names, scopes);
    addedSinks.push(...addedFile(provider, provider.key), ...addedSeq(provider));
    // A text sink has an option for `IncludeScopes`.
    provider.checkUnread(
      ...providerSwitches.filter((each) => !(isText(provider, names) && /^IncludeScopes/.test(each))),
    );
    for (const name of names) byName.set(name, new Map([...(byName.get(name) ?? []), ...options]));
  }
  section.checkUnread('CaptureScopes=true');
  return { ...rules, addedSinks, sinkSettings: mapOf([...byName].map(([name, options]) => [name, mapOf(options)])) };
}

/** The switches of providers. Sinks always get the scopes, the template, the rendered message and the values. */
export const providerSwitches: readonly string[] = [
  'IncludeScopes=true',
  'IncludeFormattedMessage=true',
  'ParseStateValues=true',
  'ParseMessageTemplates=true',
  'CaptureMessageTemplates=true',
  'CaptureMessageProperties=true',
  'RemoveLoggerFactoryFilter=true',
];

function rulesIn(section: Setting): LevelRules {
  const logLevel = section.section('LogLevel');
  const level = logLevel.member('Default');
  const rules = logLevel.children().filter(({ key }) => !matchName(key, ['Default']));
  // "Defualt" is rejected as a typo, but "Defaults" might be a category.
  for (const rule of rules) if (!level && /^de[^.]*[lt]$/i.test(rule.key)) rule.rejectTypo(rule.key, ['Default']);
  return {
    level: level && asLevel(level),
    levels: rules.map((rule) => [categoryRule(rule, 'prefix'), asLevel(rule)]),
  };
}

/**
 * Returns the names of the sinks that a provider's section applies to: the provider's equivalent in Spanlog, and any
 * sink that is named like the section.
 */
function sinkNamesOf(provider: Setting): string[] {
  const { key } = provider;
  const sinkName = providers.find(([alias, className]) => matchName(key.replace(/^.*\./, ''), [alias, className]))?.[2];
  if (sinkName !== undefined) return matchName(key, [sinkName]) || key.includes('.') ? [sinkName] : [sinkName, key];
  if (!provider.member('LogLevel')) provider.rejectTypo(key, ['LogLevel']);
  // A name that contains an alias, such as "console2", is taken as the name of a sink and not as a typo.
  const aliases = providers.map(([alias]) => alias).filter((alias) => !key.toLowerCase().includes(alias.toLowerCase()));
  provider.rejectTypo(key, aliases);
  return [key];
}

function isText(provider: Setting, names: readonly string[]): boolean {
  return names.includes('console') || provider.member('FormatterName', 'FormatterOptions') !== undefined;
}

function providerOptions(
  provider: Setting,
  names: readonly string[],
  scopes: Located | undefined,
): [string, Located | undefined][] {
  const { level, levels } = rulesIn(provider);
  const options: [string, Located | undefined][] = [
    ['level', level],
    ['levels', mapOf(levels)],
    ...(isText(provider, names) ? consoleProviderOptions(provider, scopes) : []),
  ];
  return options.filter(([, value]) => value !== undefined);
}

/** Translates the settings of Serilog.Extensions.Logging.File, if the section has them, to a file sink. */
function addedFile(section: Setting, name: string | undefined): AddedSink[] {
  const pathFormat = section.member('PathFormat');
  if (!pathFormat) return [];
  const template = section.member('OutputTemplate');
  const layout = isTrue(section.member('Json'))
    ? { format: 'clef-rendered' }
    : { outputTemplate: asText(template) ?? fileTemplate };
  const options = {
    name: name ?? 'file',
    ...rollingFileOptions(section),
    ...layout,
    type: sinkType(pathFormat, 'file'),
  };
  return [[pathFormat.path, pathFormat.mapsTo(options)]];
}

/** Translates the settings of Seq.Extensions.Logging, if the section has them, to a Seq sink. */
function addedSeq(provider: Setting): AddedSink[] {
  if (!matchName(provider.key, ['Seq'])) return [];
  const [url, key, minimum] = ['ServerUrl', 'ApiKey', 'MinimumLevel'].map((name) => provider.member(name));
  if (!url) return [];
  const options = { name: provider.key, url: asText(url), apiKey: asText(key), minLevel: minimum && asLevel(minimum) };
  return [[provider.key, url.mapsTo({ type: sinkType(provider, 'seq', provider.key), ...options })]];
}
