import { readdirSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { describe, expect, test, vi } from 'vitest';
import { translateNlog } from '../../src/config-dotnet/nlog/translate.ts';
import { memberOf, plainOf } from '../../src/config-sources/tree/node.ts';
import { hasSharedData, sharedDataPath } from '../support/shared-data.ts';

const source = { path: 'NLog.config', rank: 2 };

function translate(text: string) {
  const { settings, skipped } = translateNlog(text, source);
  return {
    ...(plainOf(settings) as any),
    warnings: skipped.map(({ origin, message }) => `${origin.line}: ${message}`),
  };
}

const withTargets = (targets: string, before = '') =>
  `<nlog>${before}<targets>${targets}</targets><rules><logger name="*" writeTo="t"/></rules></nlog>`;
const withLayout = (layout: string, before = '') =>
  withTargets(`<target name="t" type="Console" layout="${layout}"/>`, before);

describe.skipIf(!hasSharedData)('real files', () => {
  const read = (name: string) => readFileSync(sharedDataPath(`configs/${name}`), 'utf8');
  const files = hasSharedData ? readdirSync(sharedDataPath('configs')).filter((name) => name.endsWith('.config')) : [];

  test.each(files)('%s translates the same, whatever its line ends and the case of its names', (file) => {
    const result = translate(read(file));
    const upperCased = read(file).replace(/<\/?[a-z]+|(?<=\s)(?!version|encoding)\w+(?==")/gi, (name) =>
      name.toUpperCase(),
    );
    expect(translate(upperCased.replace('<?XML', '<?xml').replace(/\r?\n/g, '\r\n'))).toEqual(result);
  });

  test('each value has the line that it came from', () => {
    const { settings } = translateNlog(read('file-archive.NLog.config'), source);
    const sink = (memberOf(settings, 'sinks') as any).items[0];
    const keys = ['type', 'outputTemplate', 'path', 'archivePath', 'rollEvery', 'maxBytes', 'keep'];
    expect(keys.map((key) => memberOf(sink, key)?.origin.line)).toEqual([6, 7, 8, 9, 10, 11, 12]);
    expect(memberOf(settings, 'level')?.origin.line).toBe(18);
    expect(sink.origin).toEqual({ source: 'NLog.config', line: 6, rank: 2 });
  });
});

describe('layouts', () => {
  test.each([
    ['${date:format=HH\\:mm\\:ss} ${date:yyyy:universalTime=true}', '{Timestamp:HH:mm:ss} {UtcTimestamp:yyyy}'],
    ['${ShortDate} ${time}', '{Timestamp:yyyy-MM-dd} {Timestamp:HH:mm:ss.ffff}'],
    ['${uppercase:${level}} ${level:lowercase=true:padding=-5}', '{Level:nlog-u} {Level,-5:nlog-w}'],
    ['${pad:padding=5:inner=${level:uppercase=true}}', '{Level,5:nlog-u}'],
    ['${uppercase:inner=a\\: ${message} ${logger}}', 'A: {Message:lju} {SourceContext:u}'],
    ['{${message}}${newline}c:\\n', '{{{Message:lj}}}{NewLine}c:\\n'],
    ['${exception:format=type,message:separator=|}', '{Exception:type}|{Exception:message}'],
    ['${onexception:${newline}${exception:format=ToString,StackTrace}}', '{NewLine}{Exception:text}'],
    [
      '${message}${onexception: ${exception:type} ${exception:message}${newline}}',
      '{Message:lj}{NewLine}{Exception:text}',
    ],
    ['${message:withException=true}|${logger}', '{Message:lj} {Exception:text}|{SourceContext}'],
    ['${event-properties:item=a:format=0.0} ${scopeproperty:b} ${mdlc:c}', '{a:0.0} {b} {c}'],
    ['${all-event-properties} ${scopenested}', '{Properties:pairs} {Scope:join}'],
    ['${activity:property=SpanId} ${aspnet-TraceIdentifier}', '{SpanId} {TraceId}'],
    ['${aspnet-request-method} ${aspnet-response-statuscode}', '{RequestMethod} {http.response.status_code}'],
    ['${machinename} ${processid}', `${hostname()} ${process.pid}`],
    ['${environment:SPANLOG_TEST_UNSET:whenEmpty=none}', 'none'],
    ['${Line} ${var:line} ${var:other:default=d}', '[{Message:lj}] [{Message:lj}] d'],
  ])('%s', (layout, outputTemplate) => {
    const variables = '<variable name="text" value="${message}"/><variable name="line" value="[${text}]"/>';
    expect(translate(withLayout(layout, variables))).toMatchObject({ sinks: [{ outputTemplate }], warnings: [] });
  });

  test('a renderer that only .NET has causes one warning', () => {
    const { sinks, warnings } = translate(withLayout('${callsite} ${message} ${callsite:className=false}'));
    expect(sinks[0].outputTemplate).toBe(' {Message:lj} ');
    expect(warnings).toEqual(['1: ${callsite} has no equivalent in Node, and is left empty.']);
  });

  test('a wrapper that has no equivalent keeps its inner layout', () => {
    expect(translate(withLayout('${replace:searchFor=a:replaceWith=b:inner=${message}}'))).toMatchObject({
      sinks: [{ outputTemplate: '{Message:lj}' }],
      warnings: ['1: ${replace} is skipped: what it holds is shown as it is.'],
    });
  });

  test('a name that is only somewhat like a known one is skipped, not refused', () => {
    expect(translate(withLayout('${user}${message}')).warnings).toEqual(['1: ${user} is not known, and is skipped.']);
  });

  test('a JsonLayout nests', () => {
    const inner = '<layout type="JsonLayout" includeAllProperties="true"/>';
    const layout = `<layout type="JsonLayout"><attribute name="m" layout="\${message}"/><attribute name="p">${inner}</attribute></layout>`;
    expect(translate(withTargets(`<target name="t" type="Console">${layout}</target>`)).sinks[0].format).toEqual({
      json: { m: '{Message:lj}', p: { json: {}, includeProperties: true } },
      includeProperties: false,
    });
  });
});

describe('targets', () => {
  test.each<[string, object]>([
    ['type="ColoredConsole" errorStream="true"', { type: 'console', theme: 'literate', stderrLevel: 'trace' }],
    ['type="Trace"', { type: 'debug' }],
    ['type="Debugger"', { type: 'debug' }],
    ['type="Memory" maxLogsCount="5"', { type: 'memory', maxEvents: 5 }],
    ['type="Network" address="tcp4://127.0.0.1:1" sslProtocols="Tls12"', { type: 'network', url: 'tls://127.0.0.1:1' }],
    ['type="WebService" url="http://127.0.0.1:1/"', { type: 'http', url: 'http://127.0.0.1:1/' }],
    ['type="EventLog" source="shop" log="Shop"', { type: 'eventLog', source: 'shop', logName: 'Shop' }],
    [
      'type="Mail" smtpServer="localhost" to="a@example.com"',
      { transport: { host: 'localhost', port: 25 }, to: 'a@example.com' },
    ],
    [
      'type="Database" dbProvider="Microsoft.Data.Sqlite" connectionString="Data Source=a.db;" commandText="INSERT INTO [Log](a)"',
      { type: 'database', dialect: 'sqlite', connection: 'a.db', table: 'Log' },
    ],
    [
      'type="File" fileName="${basedir}logs\\${date:format=yyyy/MM}\\a.log" header="top" footer="end" maxArchiveDays="3"',
      {
        path: 'logs/${date:format=yyyy}/${date:format=MM}/a.log',
        header: 'top',
        footer: 'end',
        maxAge: '3d',
        keep: false,
      },
    ],
    [
      'type="File" fileName="a.log" archiveFileName="a.{#}.log" archiveNumbering="date" archiveEvery="month"',
      { archivePath: 'a.${date:format=yyyyMM}.{#}.log', rollEvery: 'month' },
    ],
  ])('%s', (attributes, sink) => {
    expect(translate(withTargets(`<target name="t" ${attributes}/>`)).sinks).toMatchObject([sink]);
  });

  test('settings may be elements, come from the defaults, or read the environment', () => {
    vi.stubEnv('SPANLOG_TEST_FOLDER', '/var/log');
    const targets = `<default-wrapper type="FilteringWrapper" condition="level > LogLevel.Info"/>
      <default-target-parameters type="File" maxArchiveFiles="2" layout="default"/>
      <target name="t" type="File"><fileName>\${environment:SPANLOG_TEST_FOLDER}/a.log</fileName><layout><![CDATA[<own>]]></layout></target>`;
    const { sinks, level } = translate(withTargets(targets));
    vi.unstubAllEnvs();
    expect(level).toBe('warn');
    expect(sinks).toEqual([
      {
        type: 'file',
        name: 't',
        path: '/var/log/a.log',
        keep: 2,
        maxBytes: false,
        outputTemplate: '<own>',
      },
    ]);
  });

  test('a group writes to each of its targets, through their wrappers', () => {
    const targets = `<target name="other" type="Null"/><target name="t" type="SplitGroup"><target-ref name="other"/>
      <target type="BufferingWrapper" bufferSize="9"><target type="Memory"/></target></target>`;
    expect(translate(withTargets(targets)).sinks).toMatchObject([{ name: 'other' }, { name: 't', type: 'memory' }]);
  });

  test('the default sinks stay when every target is skipped', () => {
    expect(translate(withTargets('<target name="t" type="MethodCall" className="A"/>'))).toEqual({
      warnings: ['1: The target type "MethodCall" has no equivalent here, and is skipped.'],
    });
  });

  test('the root sets reload and the self-log', () => {
    expect(translate('<nlog autoReload="False" internalLogFile="a.txt"/>')).toMatchObject({
      reload: false,
      selfLog: { path: 'a.txt' },
    });
    expect(
      translate('<configuration><nlog internalLogLevel="Off" internalLogFile="a.txt"/></configuration>').selfLog,
    ).toBe(false);
  });
});

describe('mistakes', () => {
  const doubling = Array.from({ length: 40 }, (_, at) => `<variable name="v${at + 1}" value="\${v${at}}\${v${at}}"/>`);
  test.each<[string, RegExp]>([
    ['<nlog>\n<targts/></nlog>', /^NLog.config:2: .*"targts".*"targets"/],
    [withTargets('<target name="t" type="File"\n fileNme="a"/>'), /:2: .*"fileNme".*"fileName"/],
    [withTargets('<target name="t"\n type="Consol"/>'), /:2: .*"Consol".*"Console"/],
    [withTargets('\n<target name="tt" type="Null"/>\n'), /:3: writeTo names "t".*"tt"/],
    ['<nlog><rules>\r\n<logger name="*"\r\nminlevel="Inof"/></rules></nlog>', /:3: "Inof" in minlevel.*"Info"/],
    ['<nlog autoReload="ture"/>', /:1: autoReload.*"true"/],
    [withLayout('${mesage}'), /mesage.*"message"/],
    [withLayout('${level:upercase=true}'), /upercase.*"uppercase"/],
    [withLayout('${message'), /no closing brace/],
    [withTargets('<target name="t" tpye="File"/>'), /"tpye".*"type"/],
    [
      withTargets('<target name="t" type="FilteringWrapper" condition="level >"><target type="Null"/></target>'),
      /a value was expected/,
    ],
    [withTargets('<target name="t" type="SplitGroup"><target-ref name="t"/></target>'), /circle/],
    ['\n\n<nlog>\n<targets>\n</nlog>', /:5: not valid XML/],
    ['', /:1: not valid XML/],
    ['<log4net/>', /root element/],
    ['\n<!DOCTYPE nlog [<!ENTITY a SYSTEM "absent.txt">]><nlog>&a;</nlog>', /:2: a DOCTYPE is not allowed/],
    ['<!DOCTYPE nlog SYSTEM "absent.dtd"><nlog/>', /DOCTYPE is not allowed/],
    [`${'<a>'.repeat(65)}${'</a>'.repeat(65)}`, /more than 64 deep/],
    [`${'<a>'.repeat(50_000)}${'</a>'.repeat(50_000)}`, /more than 64 deep/],
    [withLayout('${var:a}', '<variable name="a" value="${var:a}"/>'), /nested more than 32/],
    [withLayout('a', `<variable name="v0" value="a"/>${doubling.join('')}`), /expand to more than/],
  ])('mistake %# is refused with its location and cause', (text, message) => {
    expect(() => translate(text)).toThrow(
      expect.objectContaining({ name: 'ConfigError', message: expect.stringMatching(message) }),
    );
  });
});
