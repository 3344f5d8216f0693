import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startCollector } from '../support/collector.ts';
import { appFolder, jsonLines, runProgram } from '../support/program.ts';
import { hasSharedData, sharedDataPath } from '../support/shared-data.ts';

const preamble = `
  import { defineEvents, getLogger, withScope } from 'spanlog';
  import { register } from 'spanlog/instrumentation';
  const { shutdown } = register({ config: JSON.parse(process.env.FILES) });
  const shop = getLogger('Shop');
  const error = Object.assign(new Error('boom'), { stack: 'Error: boom\\n    at charge' });
  const events = defineEvents('Shop', { placed: { id: 7, level: 'info', template: 'Placed by {name}' } });
  const atAllLevels = (...categories) => {
    for (const category of categories)
      for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal']) getLogger(category)[level]('<' + category + ' ' + level + '>');
  };`;

interface RunOptions {
  env?: Record<string, string>;
  edit?: (text: string) => string;
}

/** Runs `logging` with copies of the files. OTLP goes to a loopback collector, and every path is inside the folder. */
async function run(files: string[], logging: string, { env, edit = (text) => text }: RunOptions = {}) {
  const [folder, collector] = [appFolder(), await startCollector()];
  for (const file of files)
    writeFileSync(join(folder, file), edit(readFileSync(sharedDataPath(`configs/${file}`), 'utf8')));
  const { code, stdout, stderr } = await runProgram(`${preamble}\n${logging}\nawait shutdown();`, {
    folder,
    env: { FILES: JSON.stringify(files), OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, TEMP: folder, TZ: 'UTC', ...env },
  });
  expect(code, stderr).toBe(0);
  const namesIn = (path: string) => readdirSync(join(folder, path)).sort();
  /** Reads the files that match a path, in which `#` stands for a digit of a date. */
  const read = (path: string) => {
    const [, parent = '', name = ''] = /^(.*\/)?(.*)$/.exec(path)!;
    const pattern = new RegExp(`^${name.replaceAll('#', '\\d')}$`);
    const found = namesIn(parent).filter((each) => pattern.test(each));
    expect(found, path).not.toEqual([]);
    return found.map((each) => readFileSync(join(folder, parent, each), 'utf8')).join('');
  };
  return { stdout, stderr, collector, folder, namesIn, read };
}

/** Splits text into lines, and replaces each digit of a date or time with `#`. */
function linesOf(text: string): string[] {
  const masked = text.replace(/\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(\.\d+)?/g, (time) => time.replace(/\d/g, '#'));
  return masked.replace(/\n$/, '').split('\n');
}

/** Returns, by category, the lowest level of `atAllLevels` in the text. Asserts that each higher level appears once. */
function lowestLevels(text: string): Record<string, string> {
  const seen: Record<string, string[]> = {};
  for (const line of text.split('\n')) {
    const [, category, level] = /<([\w.]+) (\w+)>/.exec(line) ?? [];
    if (category && level) (seen[category] ??= []).push(level);
  }
  const all = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
  for (const levels of Object.values(seen)) expect(levels).toEqual(all.slice(-levels.length));
  return Object.fromEntries(Object.entries(seen).map(([category, levels]) => [category, levels[0]!]));
}

describe.skipIf(!hasSharedData)('appsettings.json files log as in .NET', () => {
  test('jasontaylor-web: categories are raw prefixes, and the default sinks stay', async () => {
    const { stdout, stderr, collector } = await run(
      ['appsettings.jasontaylor-web.json'],
      `atAllLevels('Shop', 'Microsoft.Data', 'MicrosoftTeams', 'Microsoft.Hosting.Lifetime')`,
    );
    const levels = {
      Shop: 'info',
      'Microsoft.Data': 'warn',
      MicrosoftTeams: 'warn',
      'Microsoft.Hosting.Lifetime': 'info',
    };
    expect(lowestLevels(stdout)).toEqual(levels);
    expect(lowestLevels(collector.logs.map(({ body }) => body).join('\n'))).toEqual(levels);
    expect(stderr).toBe('');
  });

  test('boxed-api: the overlay merges, overrides stop at dots, and enrichers add only what they name', async () => {
    const { stdout, stderr } = await run(
      ['appsettings.boxed-api.json', 'appsettings.boxed-api.Development.json'],
      `atAllLevels('Microsoft.Data', 'MicrosoftTeams', 'System.Net')`,
      { env: { NODE_ENV: 'staging' } },
    );
    expect(lowestLevels(stdout)).toEqual({ 'Microsoft.Data': 'warn', MicrosoftTeams: 'debug', 'System.Net': 'info' });
    expect(
      Object.keys(jsonLines(stdout)[0])
        .filter((key) => !key.startsWith('@'))
        .sort()
        .join(' '),
    ).toBe('EnvironmentUserName MachineName ProcessId ProcessName SourceContext ThreadId');
    expect(stderr).toBe('');
  });

  test('ardalis-todo: the console, a dated file and OTLP each have their default text', async () => {
    const { stdout, stderr, read, collector } = await run(
      ['appsettings.ardalis-todo.json'],
      `shop.debug('Hidden'); getLogger('NimblePros.SampleToDo.Web').debug('Hello {name}', 'ada'); shop.error(error, 'Failed')`,
    );
    const stack = ['Error: boom', '    at charge'];
    expect(linesOf(stdout)).toEqual(['[##:##:## DBG] Hello ada', '[##:##:## ERR] Failed', ...stack]);
    const time = '####-##-## ##:##:##.### +00:00';
    expect(linesOf(read('log########.txt'))).toEqual([`${time} [DBG] Hello ada`, `${time} [ERR] Failed`, ...stack]);
    expect(collector.logs.map(({ body }) => body)).toEqual(['Hello ada', 'Failed']);
    expect(stderr).toBe('');
  });

  test('ardalis-minimal: {Properties:j} has what the message does not show', async () => {
    const { stdout, collector } = await run(
      ['appsettings.ardalis-minimal.json'],
      `shop.warn('Cart {@cart}', { size: 2 })`,
    );
    const [, start, properties = ''] = /^(.*}) (\{.*)$/.exec(linesOf(stdout).join('\n')) ?? [];
    expect(start).toBe('[##:##:## WRN] Cart {"size":2}');
    expect(JSON.parse(properties)).toEqual({ SourceContext: 'Shop', MachineName: hostname(), ThreadId: 0 });
    expect(collector.logs).toEqual([]);
  });

  test('analogy: Serilog decides the level, and the sink that only .NET has is named once', async () => {
    const { stdout, stderr } = await run(['appsettings.analogy.json'], `getLogger('Microsoft').trace('Hello')`);
    expect(linesOf(stdout)).toEqual([
      `####-##-## ##:##:## ${hostname()} ${userInfo().username} [VERB] <0> [Microsoft] Hello`,
    ]);
    expect(stderr.match(/AnalogyLogServerSink/g)).toHaveLength(1);
  });

  test('dotnet6-seq: the filter excludes one template', async () => {
    const seq = await startCollector();
    seq.intercept = (_, response) => !!response.writeHead(201).end('{}');
    const { stdout, read } = await run(
      ['appsettings.dotnet6-seq.json'],
      `shop.error('An unhandled exception has occurred while executing the request.'); shop.error('Another')`,
      { edit: (text) => text.replace(/(?<="serverUrl":\s*")[^"]*/, seq.url) },
    );
    expect(linesOf(read('logs/log-########.txt'))).toEqual(['####-##-## ##:##:##.### +00:00 [ERR] Another']);
    expect(stdout).toBe('');
  });

  test('extensions-logging-file: PathFormat adds a file to the other sinks', async () => {
    const { stdout, stderr, read } = await run(
      ['appsettings.extensions-logging-file.json'],
      `shop.info('Hidden'); withScope({ RequestId: 'r1' }, () => shop.warn('Api Get'))`,
    );
    expect(linesOf(read('Logs/log-########.txt'))).toEqual([
      `####-##-##T##:##:##.#######+00:00 ${'r1'.padStart(13)} [WRN] Api Get (863a0301) {"SourceContext":"Shop"}`,
    ]);
    expect(jsonLines(stdout)).toMatchObject([{ '@mt': 'Api Get' }]);
    expect(stderr).toBe('');
  });

  test('settings-sample-2017-04: a sub-logger, Async, %TEMP% and a filter on a property', async () => {
    const { stdout, read } = await run(
      ['appsettings.settings-sample-2017-04.json'],
      `getLogger('MyApp.Something.Tricky').trace('Deep'); shop.debug('By {name}', 'ada'); shop.info('From {Application}', 'Other')`,
    );
    expect(linesOf(stdout)).toEqual(['[##:##:## Shop [Debug] By "ada"']);
    const line = (level: string, text: string) =>
      `####-##-##T##:##:##.#######+00:00 [${level}] (Sample/${hostname()}/0) ${text}`;
    expect(linesOf(read('Logs/serilog-configuration-sample.txt'))).toEqual([
      line('VRB', 'Deep'),
      line('DBG', 'By "ada"'),
    ]);
  });

  test('settings-sample: switches, named sinks, a conditional sink and limits', async () => {
    const { stdout, read } = await run(
      ['appsettings.settings-sample.json'],
      `shop.trace('Hidden'); shop.debug('{@list}', [1, 2, 3, 4, 5, 6, 7]); shop.error('Failed')`,
    );
    expect(linesOf(stdout)).toEqual([
      expect.stringMatching(/^\[##:##:## Shop \[Debug\] \[1, 2, 3, 4, 5(?!, 6)/),
      '[##:##:## Shop [Error] Failed',
    ]);
    expect(linesOf(read('Logs/serilog-configuration-sample.txt'))).toHaveLength(2);
    expect(jsonLines(read('Logs/serilog-configuration-sample-errors.txt'))).toMatchObject([
      { '@l': 'Error', '@mt': 'Failed', Application: 'Sample' },
    ]);
  });

  test('settings-writeto-strings: the level is a switch, which a variable can set', async () => {
    const { stdout } = await run(
      ['appsettings.settings-writeto-strings.json'],
      `atAllLevels('Shop', 'MyApp.Something.Tricky')`,
      {
        env: { Serilog__LevelSwitches__controlSwitch: 'Error' },
      },
    );
    expect(lowestLevels(stdout)).toEqual({ Shop: 'error', 'MyApp.Something.Tricky': 'trace' });
  });
});

describe.skipIf(!hasSharedData)('NLog files log as in .NET', () => {
  const time = '####-##-## ##:##:##.####';

  test.each(['console.NLog.config', 'appsettings.nlog-json.json'])(
    '%s: finalMinLevel and two layouts',
    async (file) => {
      const { stdout, stderr, read } = await run(
        [file],
        `events.placed('ada'); atAllLevels('Shop', 'System.Net', 'Microsoft', 'Microsoft.Data', 'Microsoft.Hosting.Lifetime')`,
      );
      const levels = {
        Shop: 'info',
        'System.Net': 'warn',
        Microsoft: 'info',
        'Microsoft.Data': 'warn',
        'Microsoft.Hosting.Lifetime': 'info',
      };
      const json = read('logs/app-####-##-##.log');
      expect([lowestLevels(stdout), lowestLevels(json)]).toEqual([levels, levels]);
      expect(linesOf(stdout).slice(0, 2)).toEqual(['info: Shop[7]', '      Placed by ada']);
      expect(jsonLines(json)[0]).toMatchObject({
        EventId: 7,
        LogLevel: 'Information',
        Category: 'Shop',
        Message: 'Placed by ada',
        State: { name: 'ada', '{OriginalFormat}': 'Placed by {name}' },
      });
      expect(stderr.replace(/.*Logging:NLog:IncludeScopes: skipped.*\n/, '')).toBe('');
    },
  );

  test('SPANLOG_LEVEL beats rules that all targets share', async () => {
    const { stdout } = await run(['console.NLog.config'], `atAllLevels('Shop', 'System.Net')`, {
      env: { SPANLOG_LEVEL: 'debug' },
    });
    expect(lowestLevels(stdout)).toEqual({ Shop: 'debug', 'System.Net': 'warn' });
  });

  test('web-core5: final rules, a black hole, and 0 for an event without an ID', async () => {
    const { stdout, read } = await run(
      ['web-core5.NLog.config'],
      `events.placed('ada'); shop.error(error, 'Failed'); atAllLevels('Shop', 'Microsoft.Data', 'Microsoft.Hosting.Lifetime')`,
      { edit: (text) => text.replaceAll('c:\\temp', 'temp') },
    );
    const [all, own] = ['all', 'own'].map((kind) => read(`temp/nlog-AspNetCore5-${kind}-####-##-##.log`));
    expect(lowestLevels(all!)).toEqual({
      Shop: 'trace',
      'Microsoft.Data': 'trace',
      'Microsoft.Hosting.Lifetime': 'trace',
    });
    expect(lowestLevels(own!)).toEqual({
      Shop: 'trace',
      'Microsoft.Data': 'warn',
      'Microsoft.Hosting.Lifetime': 'info',
    });
    expect(lowestLevels(stdout)).toEqual({ 'Microsoft.Hosting.Lifetime': 'info' });
    expect(linesOf(all!).slice(0, 3)).toEqual([
      `${time}|7|INFO|Shop|Placed by ada `,
      `${time}|0|ERROR|Shop|Failed Error: boom`,
      '    at charge',
    ]);
    expect(linesOf(own!)[0]).toBe(`${time}|7|INFO|Shop|Placed by ada |url: |action: `);
    expect(read('temp/internal-nlog-AspNetCore5.txt')).toContain('aspnet-mvc-action');
  });

  test('async-wrapper: a file for each level, in the default layout', async () => {
    const { read, folder } = await run(['async-wrapper.NLog.config'], `atAllLevels('Shop')`);
    expect(existsSync(join(folder, 'logs/Trace.txt'))).toBe(false);
    for (const level of ['Debug', 'Info', 'Warn', 'Error', 'Fatal']) {
      expect(linesOf(read(`logs/${level}.txt`))).toEqual([
        `${time}|${level.toUpperCase()}|Shop|<Shop ${level.toLowerCase()}>`,
      ]);
    }
  });

  test('filtering-wrapper: the condition reads the rendered message', async () => {
    const { read } = await run(
      ['filtering-wrapper.NLog.config'],
      `shop.trace('1'); for (const n of [1, 2, 21]) shop.debug('Item {n}', n)`,
    );
    expect(linesOf(read('file.txt'))).toEqual([`${time}|DEBUG|Shop|Item 1`, `${time}|DEBUG|Shop|Item 21`]);
  });

  test('variables: a JsonLayout in a variable', async () => {
    const { read } = await run(
      ['variables.NLog.config'],
      `shop.debug('Item {n}', 1); withScope({ area: 'north' }, () => shop.info('Hello'))`,
    );
    expect(jsonLines(read('logfile.txt'))).toEqual([{ n: 1 }, { area: 'north' }]);
  });

  test('file-archive: full files move to the archive, which keeps three', async () => {
    const { read, namesIn } = await run(
      ['file-archive.NLog.config'],
      `for (let n = 0; n < 60; n++) shop.debug('{n} {text}', n, 'x'.repeat(1000))`,
    );
    expect(namesIn('archives')).toEqual(Array(3).fill(expect.stringMatching(/^log\.\d{5}\.txt$/)));
    for (const name of namesIn('archives')) expect(read(`archives/${name}`).length).toBeLessThanOrEqual(10_000);
    expect(linesOf(read('logs/logfile.txt')).at(-1)).toBe(`${time} Shop 59 ${'x'.repeat(1000)}`);
  });
});
