import { at, type Located } from '../../../config-sources/tree/node.ts';
import { percentDecoded } from '../../../sinks/percent-decoded.ts';
import type { Fields } from '../../translation/fields.ts';
import { proxyUrl } from '../../translation/proxy-url.ts';
import { childrenOf, choiceOf, discard, type Element, isNamed, isTrue, requiredOf, settingOf } from '../element.ts';
import { layoutOptionsOf } from '../layout/options.ts';
import { constantOf } from '../layout/render.ts';
import type { TranslationContext } from '../translation-context.ts';
import { messageLayout, optionalText, single, type TargetMapping, textOption, utf8 } from './target-mapping.ts';

/** Returns the constant text of each child element of one kind, keyed by the child's `name`. */
function namedTexts(
  target: Element,
  context: TranslationContext,
  kind: string,
): Record<string, Located | undefined> | undefined {
  const entries = childrenOf(target, kind).map(
    (child) => [requiredOf(child, 'name').text, textOption(child, context, 'layout', 'value')] as const,
  );
  return entries.some(([, value]) => value) ? Object.fromEntries(entries) : undefined;
}

/** Translates a name that contains a date, such as `logs-${date:format=yyyy.MM}` to `logs-{yyyy.MM}`. */
function datedText(target: Element, context: TranslationContext, name: string): string | undefined {
  const written = settingOf(target, name);
  if (!written) return undefined;
  const dated = (_: string, options: string): string =>
    `{${/:format=([^:]*)/i.exec(options)?.[1] ?? /:([^:=]+)(?::|$)/.exec(options)?.[1] ?? 'yyyy-MM-dd'}}`;
  const text = context.expand(written).text.replace(/\$\{(?:short)?date((?::[^{}]*)?)\}/gi, dated);
  return constantOf({ ...written, text }, context)?.text.trim() || undefined;
}

/**
 * Translates the parameters of a WebService target. With `JsonPost`, each event is one request whose JSON members are
 * the parameters. A single parameter without a name is the whole body.
 */
function webServiceBody(target: Element, context: TranslationContext): Fields {
  const parameters = childrenOf(target, 'parameter');
  const [first] = parameters;
  if (!first) return {};
  if (!/^JsonPost$/i.test(optionalText(target, context, 'protocol') ?? '')) {
    context.skip(first.origin, '"parameter" is skipped unless the protocol is JsonPost: the sink posts CLEF arrays.');
    discard(...parameters);
    return {};
  }
  for (const parameter of parameters)
    context.checkNames(parameter, ['name', 'layout'], 'type=System.String|String|System.Object|Object');
  if (parameters.length === 1 && !settingOf(first, 'name')?.text.trim())
    return { ...layoutOptionsOf(first, context), batchFormat: 'single' };
  const { origin } = target;
  const children = parameters.map((parameter) => ({
    ...parameter,
    name: 'attribute',
    settings: parameter.settings.filter((setting) => isNamed(setting, 'name', 'layout')),
  }));
  const layout = { name: 'layout', origin, settings: [{ name: 'type', text: 'JsonLayout', origin }], children };
  return { ...layoutOptionsOf({ ...target, settings: [], children: [layout] }, context), batchFormat: 'single' };
}

/** Translates `proxyAddress`. `credentials` names the settings with the proxy's user name and password. */
function proxyOf(target: Element, context: TranslationContext, ...credentials: string[]): Located | undefined {
  const address = optionalText(target, context, 'proxyAddress');
  if (address === undefined) return undefined;
  const [user, password] = credentials.map((name) => optionalText(target, context, name));
  return at(requiredOf(target, 'proxyAddress').origin, proxyUrl(address, user, password));
}

/** NLog uses the `proxyAddress` of a WebService target only if `proxyType` says so. */
function webServiceProxy(target: Element, context: TranslationContext): Located | undefined {
  const setting = constantOf(settingOf(target, 'proxyType'), context);
  const type = setting && choiceOf(setting, ['DefaultWebProxy', 'AutoProxy', 'NoProxy', 'ProxyAddress']);
  const proxy = proxyOf(target, context);
  if (type === 'ProxyAddress') return proxy;
  if (proxy) context.warn(proxy.node.origin, 'proxyAddress is skipped, as in NLog: add proxyType="ProxyAddress".');
  if (setting && type === 'AutoProxy')
    context.warn(setting.origin, 'proxyType="AutoProxy" is skipped: the sink uses the proxy of the Node process.');
  return setting && type === 'NoProxy' ? at(setting.origin, false) : undefined;
}

function webService(target: Element, context: TranslationContext): Fields {
  const agent = textOption(target, context, 'userAgent');
  const declared = namedTexts(target, context, 'header');
  const headers = agent ? { 'User-Agent': agent, ...declared } : declared;
  const proxy = webServiceProxy(target, context);
  return { type: 'http', url: textOption(target, context, 'url'), headers, proxy, ...webServiceBody(target, context) };
}

function seq(target: Element, context: TranslationContext): Fields {
  return {
    type: 'seq',
    url: textOption(target, context, 'serverUrl'),
    apiKey: textOption(target, context, 'apiKey'),
    proxy: proxyOf(target, context),
    properties: namedTexts(target, context, 'property'),
  };
}

function elasticsearch(target: Element, context: TranslationContext): Fields {
  const { origin } = settingOf(target, 'uri') ?? target;
  const [url = '', ...others] = (optionalText(target, context, 'uri') ?? '').split(',');
  if (others.length > 0) context.skip(origin, 'All nodes but the first are skipped.');
  const index = datedText(target, context, 'index') ?? 'logstash-{yyyy.MM.dd}';
  const key = ['apiKeyId', 'apiKey'].flatMap((name) => optionalText(target, context, name) ?? []).join(':');
  const isOn = (name: string): boolean => isTrue(constantOf(settingOf(target, name), context));
  const direct = isOn('disableAutomaticProxyDetection') ? false : undefined;
  return {
    type: 'elasticsearch',
    url: at(origin, url.trim()),
    index: index.replace(/(^|\})[^{]+/g, (literal) => literal.toLowerCase()),
    pipeline: textOption(target, context, 'pipeline'),
    username: textOption(target, context, 'username'),
    password: textOption(target, context, 'password'),
    apiKey: key || undefined,
    compression: isOn('enableHttpCompression') ? 'gzip' : undefined,
    proxy: proxyOf(target, context, 'proxyUserName', 'proxyPassword') ?? direct,
    properties: namedTexts(target, context, 'field'),
  };
}

function applicationInsights(target: Element, context: TranslationContext): Fields {
  const key = optionalText(target, context, 'instrumentationKey');
  return {
    type: 'applicationInsights',
    connectionString: textOption(target, context, 'connectionString') ?? (key && `InstrumentationKey=${key}`),
    properties: namedTexts(target, context, 'contextproperty'),
  };
}

function azureBlob(target: Element, context: TranslationContext): Fields {
  const isUtc = /universalTime=true/i.test(context.expand(requiredOf(target, 'blobName')).text);
  return {
    type: 'azureBlob',
    connectionString: textOption(target, context, 'connectionString'),
    container: optionalText(target, context, 'container')?.toLowerCase(),
    blobName: datedText(target, context, 'blobName'),
    contentType: textOption(target, context, 'contentType'),
    utc: isUtc,
    ...layoutOptionsOf(target, context),
  };
}

/** Translates an OtlpTarget. Without an endpoint the sink follows the `OTEL_*` variables, as the default one does. */
function otlp(target: Element, context: TranslationContext): Fields {
  const endpoint = textOption(target, context, 'endpoint');
  const useHttp = constantOf(settingOf(target, 'useHttp'), context);
  const pairs = (optionalText(target, context, 'headers') ?? '').split(',').flatMap((pair) => {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined && pair.trim() !== '')
      context.warn(target.origin, 'An entry of "headers" is skipped: it is not written as name=value.');
    return name === undefined ? [] : [[name.trim(), percentDecoded(value.trim())] as const];
  });
  return {
    type: 'otlp',
    endpoint,
    protocol: useHttp && isTrue(useHttp) ? 'http/protobuf' : endpoint && 'grpc',
    headers: pairs.length > 0 ? Object.fromEntries(pairs) : undefined,
  };
}

/** The mappings for the targets that deliver over HTTP. All but the first come from NLog's extension packages. */
export const webTargets: Readonly<Record<string, TargetMapping>> = {
  WebService: {
    settingNames: 'url header parameter userAgent proxyType proxyAddress methodName namespace xmlRoot xmlRootNamespace',
    satisfied: `escapeDataRfc3986 escapeDataNLogLegacy preAuthenticate protocol=JsonPost includeBOM=false ${utf8}`,
    toSinks: single(webService, 'url'),
  },
  Seq: {
    settingNames: 'serverUrl apiKey property proxyAddress',
    satisfied: `maxRecursionLimit=10 ${messageLayout}`,
    toSinks: single(seq, 'serverUrl'),
  },
  OtlpTarget: {
    settingNames: 'endpoint useHttp headers serviceName resources resource attributes attribute',
    satisfied: `scheduledDelayMilliseconds maxQueueSize maxExportBatchSize useDefaultResource=true
      useDefaultResources=true includeFormattedMessage=true includeEventProperties=true includeScopeProperties=true
      ${messageLayout}`,
    toSinks: single(otlp),
  },
  ElasticSearch: {
    settingNames: `uri index pipeline username password apiKeyId apiKey field enableHttpCompression proxyAddress
      proxyUserName proxyPassword disableAutomaticProxyDetection cloudId connectionStringName excludedProperties
      clientCertificatePath clientCertificatePassword`,
    satisfied: `documentType opCodeCreate disablePing enableApiVersioningHeader requireAuth=true
      includeAllProperties=true includeEventProperties=true includeDefaultFields=true maxRecursionLimit=10
      enableJsonLayout=false throwExceptions=false disableCertificateValidation=false ${messageLayout}`,
    toSinks: single(elasticsearch, 'uri'),
  },
  ApplicationInsightsTarget: {
    settingNames: 'connectionString instrumentationKey contextproperty',
    satisfied: messageLayout,
    toSinks: single(applicationInsights),
  },
  AzureBlobStorage: {
    settingNames: `connectionString container blobName contentType serviceUri tenantIdentity resourceIdentity
      clientIdentity managedIdentityClientId metadata tag`,
    satisfied: `batchSize taskDelayMilliseconds taskTimeoutSeconds retryCount retryDelayMilliseconds queueLimit
      overflowAction=Discard`,
    toSinks: single(azureBlob, 'connectionString'),
  },
};
