import { readFileSync } from 'node:fs';
import { getLogger, shutdown } from 'spanlog';
import { getSettings } from 'spanlog/instrumentation';
import { describe, expect, test } from 'vitest';
import { projectRoot, startNode } from '../support/program.ts';
import { registerIn } from '../support/register-in-folder.ts';
import { temporaryProject } from '../support/temporary-project.ts';

const nlog = (targets: string, writeTo = 'f', before = '') =>
  `<nlog>${before}<targets>${targets}</targets><rules><logger name="*" minlevel="Info" writeTo="${writeTo}"/></rules></nlog>`;
const file = (fileName = 'a.log', more = '') =>
  `<target name="f" type="File" fileName="${fileName}" layout="\${message}" ${more}/>`;
const serilog = (...WriteTo: object[]) => ({ Serilog: { WriteTo } });
const serilogFile = { Name: 'File', Args: { path: 'a.log', outputTemplate: '{Message}' } };

async function logged({ path }: { path: (name: string) => string }, name = 'a.log') {
  getLogger().info('hello');
  await shutdown();
  return readFileSync(path(name), 'utf8');
}

describe('a variable that is not set', () => {
  test.each([
    ['${var:home}', /variable "home" is not set, so it is empty in fileName/],
    ['${environment:SHOP_UNSET}', /variable SHOP_UNSET is not set, so it is empty in fileName/],
    ['${lowercase:${environment:variable=SHOP_UNSET}}', /SHOP_UNSET is not set/],
    ['${environment:SHOP_UNSET:default=${var:home}}', /"home" is not set/],
    ['${aspnet-environment}', /NODE_ENV is not set/],
  ])('%s is named, and is empty as in NLog', async (renderer, warning) => {
    const app = registerIn({ 'NLog.config': nlog(file(`logs/${renderer}a.log`)) }, {}, { NODE_ENV: '' });
    expect(app.warnings).toEqual([expect.stringMatching(warning)]);
    expect(await logged(app, 'logs/a.log')).toBe('hello\n');
  });

  test.each([
    '${var:home:default=a}',
    '${environment:SHOP_UNSET:whenEmpty=a}',
    '${whenEmpty:whenEmpty=a:inner=${environment:SHOP_UNSET}}',
    '${environment:SHOP_SET:whenEmpty=${environment:SHOP_UNSET}}',
    '${environment:SHOP_UNSET:default=${environment:SHOP_SET}}',
  ])('%s has a fallback, and needs no warning', async (renderer) => {
    const app = registerIn({ 'NLog.config': nlog(file(`${renderer}.log`)) }, {}, { SHOP_SET: 'a' });
    expect([app.warnings, await logged(app)]).toEqual([[], 'hello\n']);
  });

  test('a condition that reads it still applies', async () => {
    const wrapper = `<target name="w" type="FilteringWrapper" condition="'\${environment:SHOP_UNSET}' == 'on'">${file()}</target>`;
    const app = registerIn({ 'NLog.config': nlog(wrapper, 'w') });
    expect([app.warnings, await logged(app)]).toEqual([[expect.stringContaining('SHOP_UNSET is not set')], '']);
  });

  test('a missing ${configsetting} is named', () => {
    const targets = { f: { type: 'File', fileName: '${configsetting:Shop.Folder}a.log' } };
    const { warnings } = registerIn({ 'appsettings.json': { NLog: { targets, rules: [{ writeTo: 'f' }] } } });
    expect(warnings).toEqual([expect.stringContaining('"Shop.Folder" is not set')]);
  });

  test('%NAME% is named in any argument, but percent-encoding and the inside of a password are not', () => {
    const seq = (Args: object) => ({ Name: 'Seq', Args: { serverUrl: 'http://127.0.0.1:1/caf%C3%A9', ...Args } });
    const { warnings } = registerIn({
      'appsettings.json': serilog(seq({ apiKey: '%SHOP_UNSET%' }), seq({ apiKey: 'a%hunter2%b' })),
    });
    expect(warnings).toEqual([
      expect.stringContaining('0:Args:apiKey: the variable %SHOP_UNSET% is not set'),
      expect.stringContaining('1:Args:apiKey: a variable between percent signs is not set'),
    ]);
  });
});

describe('a file from which nothing is read', () => {
  test.each<[string, string | object, string]>([
    ['appsettings.json', { WriteTo: [serilogFile] }, 'Put "WriteTo" inside a "Serilog" section'],
    ['appsettings.json', { Shop: { Serilog: {} } }, 'no settings in a Serilog, Logging, NLog or Spanlog section'],
    ['appsettings.json', { Serilog: { '//': 'to do' } }, 'no settings in'],
    ['NLog.config', '<nlog><targets/></nlog>', 'no targets'],
  ])('%s with %j is named at start-up', (name, content, cause) => {
    const { warnings } = registerIn({ [name]: content });
    expect(warnings).toEqual([expect.stringMatching(`^${name}: Nothing was read from this file.*${cause}`)]);
  });

  test('so is a file that another hides, but not one that supplies a connection string', () => {
    const { warnings } = registerIn(
      {
        'appsettings.json': {
          ConnectionStrings: { Logs: 'BlobEndpoint=http://127.0.0.1:1/a;SharedAccessSignature=s' },
        },
        'appsettings.test.json': serilog({ Name: 'AzureBlobStorage', Args: { connectionStringName: 'Logs' } }),
        'NLog.config': nlog(file()),
      },
      {},
      { NODE_ENV: 'test' },
    );
    expect(warnings).toEqual([expect.stringMatching(/^NLog.config: Nothing was read.*appsettings.json comes first/)]);
  });

  test('spanlog check does not call it valid', async () => {
    const folder = temporaryProject({ 'appsettings.json': JSON.stringify({ WriteTo: [serilogFile] }) });
    const { stdout, code } = await startNode([`${projectRoot}/dist/cli.mjs`, 'check', '--strict'], { folder }).ended;
    expect([code, stdout.split('\n').at(-2)]).toEqual([1, 'Nothing was read from appsettings.json.']);
  });
});

describe('one unusable sink is skipped by name, and the rest works', () => {
  const noKey = { APPLICATIONINSIGHTS_CONNECTION_STRING: '' };

  test.each([
    ['type="ApplicationInsightsTarget"', 'connectionString is required'],
    ['type="File"', 'needs "fileName"'],
    ['type="File" fileName="${environment:SHOP_UNSET}"', 'fileName evaluates to empty text'],
    ['type="Seq" serverUrl="nowhere"', 'url must be an http'],
    ['type="Mail" smtpServer="127.0.0.1" to="a@example.com" smtpPort="${var:port}"', 'smtpPort must be'],
    ['type="Database" connectionStringName="Logs"', 'no connection string'],
    ['type="AsyncWrapper"', 'no <target>'],
    ['', 'no "type"'],
  ])('NLog: %s', async (attributes, cause) => {
    const app = registerIn({ 'NLog.config': nlog(`<target name="x" ${attributes}/>${file()}`, 'x,f') }, {}, noKey);
    expect(app.warnings).toContainEqual(expect.stringMatching(`target "x" is skipped: .*${cause}`));
    expect(await logged(app)).toBe('hello\n');
  });

  test.each<[string, object]>([
    ['ApplicationInsights', {}],
    ['Seq', {}],
    ['Seq', { serverUrl: '%SHOP_UNSET%' }],
    ['MSSqlServer', { connectionString: 'NoSuchEntry' }],
    ['Udp', { remoteAddress: '127.0.0.1', remotePort: '%SHOP_UNSET%' }],
  ])('Serilog: %s with %j, also inside wrappers', async (Name, Args) => {
    const wrapped = { Name: 'Async', Args: { configure: [{ Name, Args }] } };
    const nested = { Name: 'Logger', Args: { configureLogger: { WriteTo: [{ Name, Args }, serilogFile] } } };
    const app = registerIn({ 'appsettings.json': serilog(wrapped, nested) }, {}, noKey);
    expect(app.warnings.filter((warning) => warning.includes(`sink "${Name}"`))).toHaveLength(2);
    expect(await logged(app)).toBe('hello\n');
  });

  test("a mistake in Spanlog's own settings still throws", () => {
    const Spanlog = { sinks: [{ type: 'seq', url: 'nowhere' }] };
    expect(() => registerIn({ 'appsettings.json': { Spanlog } })).toThrow(/url must be/);
    const change = { SPANLOG__sinks__f__keep: 'many' };
    expect(() => registerIn({ 'NLog.config': nlog(file()) }, {}, change)).toThrow(/keep must be/);
  });
});

describe('a character that cannot be seen, or looks like another', () => {
  test.each([
    ['NLog.config', '<nlog xmlns="x"\n\u00A0 autoReload="true"></nlog>', /:2: .*no-break space \(U\+00A0\)/],
    ['NLog.config', '<nlog autoReload=“true”/>', /typographic quote \(U\+201C\)/],
    ['NLog.config', '\u200B<nlog/>', /zero-width space \(U\+200B\)/],
    ['NLog.config', nlog(file().replace('fileName', 'fileN\u0430me')), /Cyrillic letter \(U\+0430\)/],
    ['spanlog.json', '{\n"level":\u00A0"info" }', /:2: .*no-break space \(U\+00A0\)/],
    ['spanlog.json', '{ "level"： "info" }', /full-width character \(U\+FF1A\)/],
    ['spanlog.json', '{ "lev\u00ADel": "info" }', /soft hyphen \(U\+00AD\)/],
    ['spanlog.json', '{ "level": NaN }', /only values without quotes/],
    ['appsettings.json', '{ "Serilog": { "MinimumLevel": "Ｄｅｂｕｇ" } }', /full-width character/],
  ])('%s: %j is refused with its name', (name, text, message) => {
    expect(() => registerIn({ [name]: text })).toThrow(message);
  });

  test.each<[string, string | object, RegExp]>([
    ['NLog.config', nlog(file('\u202Aa.log')), /"fileName" contains an invisible text direction mark/],
    ['spanlog.json', { levels: { 'shop\u200B': 'warn' } }, /name of "levels:shop.*zero-width space/],
    ['appsettings.json', { Logging: { LogLevel: { 'Sh\u043Ep': 'Debug' } } }, /Cyrillic letter \(U\+043E\)/],
    ['appsettings.json', { 'Serilog\u200B': { Using: [] } }, /not quite "Serilog".*zero-width space/],
    ['spanlog.json', '{ "level": "warn",\n"level": "info" }', /:1: "level" is skipped here/],
  ])('%s: %j causes a warning', (name, content, warning) => {
    expect(registerIn({ [name]: content }).warnings).toContainEqual(expect.stringMatching(warning));
  });

  test('text in any language causes none', () => {
    const sinks = [{ type: 'file', path: 'журнал-日志.log', outputTemplate: '👨‍🔧 «\u00A0{Message}\u00A0»' }];
    expect(registerIn({ 'spanlog.json': { sinks } }).warnings).toEqual([]);
  });
});

test.each([
  ['type="Seq" serverUrl="http://127.0.0.1:1" proxyAddress="127.0.0.1:2"', 'http://127.0.0.1:2'],
  ['type="ElasticSearch" uri="http://127.0.0.1:1" proxyAddress="http://127.0.0.1:2"', 'http://127.0.0.1:2'],
  [
    'type="WebService" url="http://127.0.0.1:1" proxyType="ProxyAddress" proxyAddress="127.0.0.1:2"',
    'http://127.0.0.1:2',
  ],
  ['type="WebService" url="http://127.0.0.1:1" proxyType="NoProxy"', false],
])('the proxy of %s takes effect', (attributes, proxy) => {
  const { warnings } = registerIn({ 'NLog.config': nlog(`<target name="f" ${attributes}/>`) });
  expect([warnings, getSettings().sinks]).toMatchObject([[], [{ proxy }]]);
});
