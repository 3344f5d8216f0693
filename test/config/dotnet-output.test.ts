import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { configure, getLogger, shutdown, withScope } from 'spanlog';
import { fileSink } from 'spanlog/sinks';
import { expect, test } from 'vitest';
import { appFolder, runProgram, scratchFolder } from '../support/program.ts';
import { registerIn } from '../support/register-in-folder.ts';

const nlog = (attributes: string) =>
  `<nlog><targets><target name="t" ${attributes}/></targets><rules><logger name="*" writeTo="t"/></rules></nlog>`;
const read = (path: string) => readFileSync(path, 'utf8');

test.each([
  ['${scopenested}', 'a Order 7 c'],
  ['${ndlc:separator= => }', 'a => Order 7 => c'],
  ['${scopenested:topFrames=2:separator=\\:}', 'Order 7:c'],
  ['${ndc:bottomFrames=1}', 'a'],
  ['${scopenested:uppercase=true:separator=/}', 'A/ORDER 7/C'],
  ['${scopenested:format=@}', '[ "a", "Order 7", "c" ]'],
  ['${scopenested:format=@:topFrames=1}', '"c"'],
])('%s renders as in NLog', async (layout, text) => {
  const app = registerIn({ 'NLog.config': nlog(`type="File" fileName="a.log" layout="${layout}|\${message}"`) });
  getLogger().info('outside');
  withScope('a', () => withScope('Order {id}', 7, () => withScope('c', () => getLogger().info('inside'))));
  await shutdown();
  expect([app.warnings, read(app.path('a.log'))]).toEqual([[], `|outside\n${text}|inside\n`]);
});

test('writeFooterOnArchivingOnly ends the archives with the footer, and not the live file', async () => {
  const footer = 'footer="END" writeFooterOnArchivingOnly="true" archiveAboveSize="12"';
  const app = registerIn({ 'NLog.config': nlog(`type="File" fileName="a.log" layout="\${message}" ${footer}`) });
  for (const message of ['first', 'second']) getLogger().info(message);
  await shutdown();
  expect([read(app.path('a.1.log')), read(app.path('a.log'))]).toEqual(['first\nEND\n', 'second\n']);
});

test('with footerOnRollOnly, the file of an earlier run gets its footer when it is rolled', async () => {
  const folder = scratchFolder();
  writeFileSync(`${folder}/a.log`, 'old\n');
  utimesSync(`${folder}/a.log`, 1e9, 1e9);
  const options = { rollEvery: 'day', archivePath: `${folder}/old.{#}.log`, footer: 'END', footerOnRollOnly: true };
  configure({ exit: false, sinks: [fileSink({ path: `${folder}/a.log`, ...options })] });
  await shutdown();
  expect([read(`${folder}/old.1.log`), read(`${folder}/a.log`)]).toEqual(['old\nEND\n', '']);
});

test.each([
  ['', 'stdout', ''],
  ['process.exit(0)', 'stdout', ''],
  ['process.kill(process.pid, "SIGTERM"); setTimeout(() => {}, 20_000)', 'stdout', ''],
  ['await shutdown()', 'stderr', 'error="true"'],
] as const)('a console has its header and footer once, when the program ends with %j', async (end, stream, more) => {
  const folder = appFolder();
  writeFileSync(
    `${folder}/NLog.config`,
    nlog(`type="ColoredConsole" layout="\${message}" header="start" footer="end" ${more}`),
  );
  const program = `
    import { getLogger, getStats, shutdown } from 'spanlog';
    import { register } from 'spanlog/instrumentation';
    register({ sdk: false });
    getLogger().info('{count} events so far', getStats().sinks.t.accepted);
    ${end}`;
  expect(await runProgram(program, { folder })).toMatchObject({
    stdout: '',
    stderr: '',
    [stream]: 'start\n0 events so far\nend\n',
  });
});

test("JsonFormatter in a file and the format 'serilog' in code write Serilog's members", async () => {
  const formatter = 'Serilog.Formatting.Json.JsonFormatter, Serilog';
  const WriteTo = [{ Name: 'File', Args: { path: 'a.log', formatter } }];
  const app = registerIn({ 'appsettings.json': { Serilog: { WriteTo } } });
  const write = () => {
    getLogger('shop').warn('{user} paid {sum,6:0.00} for {count:000}', 'ada', 1.5, 2);
    getLogger().info('Plain');
  };
  write();
  configure({ exit: false, sinks: [fileSink({ path: app.path('b.log'), format: 'serilog' })] });
  write();
  await shutdown();
  const Timestamp = expect.stringMatching(/^\d{4}-.*\.\d{7}(Z|[+-]\d\d:\d\d)$/);
  for (const name of ['a.log', 'b.log']) {
    const lines = read(app.path(name)).trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line))).toEqual([
      {
        Timestamp,
        Level: 'Warning',
        MessageTemplate: '{user} paid {sum,6:0.00} for {count:000}',
        RenderedMessage: '"ada" paid   1.50 for 002',
        Properties: { SourceContext: 'shop', user: 'ada', sum: 1.5, count: 2 },
        Renderings: { sum: [{ Format: '0.00', Rendering: '  1.50' }], count: [{ Format: '000', Rendering: '002' }] },
      },
      { Timestamp, Level: 'Information', MessageTemplate: 'Plain', RenderedMessage: 'Plain' },
    ]);
  }
});
