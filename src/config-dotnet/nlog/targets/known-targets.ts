import { at } from '../../../config-sources/tree/node.ts';
import type { Fields } from '../../translation/fields.ts';
import { type Element, integerOf, isTrue, requiredOf, type Setting, settingOf, splitNames } from '../element.ts';
import { layoutOptionsOf } from '../layout/options.ts';
import { constantOf } from '../layout/render.ts';
import type { TranslationContext } from '../translation-context.ts';
import { databaseTarget } from './database.ts';
import { fileTarget } from './file.ts';
import { mailOptionsOf } from './mail.ts';
import { syslogTarget } from './syslog.ts';
import {
  headerAndFooter,
  messageLayout,
  optionalText,
  single,
  type TargetMapping,
  textOption,
  utf8,
} from './target-mapping.ts';
import { webTargets } from './web.ts';

function consoleTarget(theme: string): TargetMapping {
  return {
    settingNames:
      'error stdErr errorStream header footer noColor useDefaultRowHighlightingRules highlight-row highlight-word',
    satisfied: `detectConsoleAvailable detectOutputRedirected autoFlush writeBuffer forceWriteLine enableAnsiOutput ${utf8}`,
    toSinks: single((target, context) => {
      const value = (...names: string[]): Setting | undefined => constantOf(settingOf(target, ...names), context);
      const [stderr, defaultColors] = [
        value('error', 'stdErr', 'errorStream'),
        value('useDefaultRowHighlightingRules'),
      ];
      const isPlain = isTrue(value('noColor')) || (defaultColors !== undefined && !isTrue(defaultColors));
      return {
        type: 'console',
        ...layoutOptionsOf(target, context),
        ...headerAndFooter(target, context),
        theme: isPlain ? 'none' : theme,
        stderrLevel: stderr && isTrue(stderr) ? at(stderr.origin, 'trace') : undefined,
      };
    }),
  };
}

const debugTarget: TargetMapping = {
  settingNames: 'header footer',
  satisfied: 'rawWrite enableTraceFail=false',
  toSinks: single((target, context) => ({ type: 'debug', ...layoutOptionsOf(target, context) })),
};

function network(target: Element, context: TranslationContext): Fields {
  const address = optionalText(target, context, 'address') ?? '';
  const isSecure = /^tcp/i.test(address) && !/^(none)?$/i.test(optionalText(target, context, 'sslProtocols') ?? '');
  const url = address.replace(/^(tcp|udp)[46]?:/i, (_, scheme: string) =>
    isSecure ? 'tls:' : `${scheme.toLowerCase()}:`,
  );
  const located = at(requiredOf(target, 'address').origin, url);
  if (/^http/i.test(url)) return { type: 'http', url: located };
  return { type: 'network', url: located, ...layoutOptionsOf(target, context) };
}

function eventLog(target: Element, context: TranslationContext): Fields {
  return {
    type: 'eventLog',
    source: textOption(target, context, 'source') ?? 'Node',
    logName: textOption(target, context, 'log'),
    machineName: textOption(target, context, 'machineName'),
    ...layoutOptionsOf(target, context),
  };
}

function memory(target: Element, context: TranslationContext): Fields {
  const max = constantOf(settingOf(target, 'maxLogsCount'), context);
  return { type: 'memory', maxEvents: max && integerOf(max) > 0 ? at(max.origin, integerOf(max)) : undefined };
}

const mailTarget: TargetMapping = {
  settingNames: `to cc bcc from subject body smtpServer smtpPort smtpUserName smtpPassword smtpAuthentication enableSsl
    timeout secureSocketOption skipCertificateValidation header footer pickupDirectoryLocation`,
  satisfied: `addNewLines=true replaceNewlineWithBrTagInHtml=false priority=Normal deliveryMethod=Network html=false
    useSystemNetMailSettings=false ${utf8}`,
  toSinks: single(mailOptionsOf, 'smtpServer'),
};

/** The mappings for the targets that have an equivalent sink, by type. */
export const targetMappings: Readonly<Record<string, TargetMapping>> = {
  File: fileTarget,
  Console: consoleTarget('none'),
  ColoredConsole: consoleTarget('literate'),
  Database: databaseTarget,
  Trace: debugTarget,
  TraceSystem: debugTarget,
  Debugger: debugTarget,
  Debug: debugTarget,
  DebugSystem: debugTarget,
  OutputDebugString: debugTarget,
  Memory: { settingNames: 'maxLogsCount', satisfied: messageLayout, toSinks: single(memory) },
  Null: { settingNames: '', satisfied: 'formatMessage layout', toSinks: single(() => ({ type: 'null' })) },
  Network: {
    settingNames: 'address sslProtocols maxMessageSize onOverflow sslCertificateFile sslCertificatePassword',
    satisfied: `keepAliveTimeSeconds connectionCacheSize maxConnections maxQueueSize onConnectionOverflow noDelay
      sendTimeoutSeconds compressMinBytes keepConnection=true newLine=true lineEnding=LF onQueueOverflow=Discard
      compress=None|false ${utf8}`,
    toSinks: single(network, 'address'),
  },
  Syslog: syslogTarget,
  Mail: mailTarget,
  MailKit: mailTarget,
  EventLog: {
    settingNames: 'source log machineName maxMessageLength maxKilobytes eventId category entryType',
    satisfied: 'onOverflow=Truncate',
    toSinks: single(eventLog),
  },
  ...webTargets,
};

/** Common targets that have no equivalent. They are listed so that none of them is mistaken for a typo. */
export const dotnetTargetTypes: readonly string[] = splitNames(`MethodCall Chainsaw NLogViewer Log4JXml MSMQ PerfCounter
  RichTextBox FormControl MessageBox AspNetTrace AspResponse LogReceiverService AtomFile GZipFile Gelf
  Redis Mongo Slack Loki Sentry`);
