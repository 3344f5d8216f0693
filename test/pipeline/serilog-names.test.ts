import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { flush, getLogger, type LogEvent, type Options, shutdown, withCorrelationId, withSpan } from 'spanlog';
import { requestLogging } from 'spanlog/express';
import { fileSink, remoteSink } from 'spanlog/sinks';
import { describe, expect, test, vi } from 'vitest';
import { compileFilter } from '../../src/expression/compile.ts';
import { parseLine } from '../../src/reading/parse-line.ts';
import { decodeLogs } from '../../src/viewer/otlp/logs.ts';
import { Entry } from '../../src/viewer/search/entry.ts';
import { sendRaw, serve } from '../instrumentation/support/service.ts';
import { collectEvents } from '../support/events.ts';
import { jsonLines, scratchFolder } from '../support/program.ts';
import { registerIn } from '../support/register-in-folder.ts';
import { startWebService } from '../support/web-service.ts';

const log = getLogger('shop');

/** Logs a line outside any request, and then serves each path with the correlation ID `c-<index>`. */
async function visit(paths: string[], handle = () => log.info('Inside'), options = {}): Promise<void> {
  log.info('Outside');
  let closed = 0;
  const app = express().use(requestLogging(options), (request, response) => {
    handle();
    response.on('close', () => closed++).sendStatus(request.path === '/fails' ? 500 : 201);
  });
  const url = await serve(app);
  for (const [index, path] of paths.entries()) await sendRaw(url + path, [`X-Correlation-ID: c-${index}`]);
  await vi.waitFor(() => expect(closed).toBe(paths.length), { interval: 2 });
  await flush();
}

/** Returns a function that reads a log file's lines, with each duration replaced by `N`. */
const linesIn = (path: string) => () =>
  readFileSync(path, 'utf8')
    .replace(/\d+\.\d{4,}/g, 'N')
    .trimEnd()
    .split('\n');

describe("Serilog's own request log in appsettings.json", () => {
  const WriteTo = [{ Name: 'File', Args: { path: 'app.log', outputTemplate: '{SourceContext}' } }];

  test.each([
    ['Information', { 'Serilog.AspNetCore': 'Warning' }, ['shop', 'shop']],
    ['Warning', { Serilog: 'Error', 'Serilog.AspNetCore.RequestLoggingMiddleware': 'Information' }, ['http.request']],
    ['Warning', { 'Serilog.AspNetCore': 'Error', 'http.request': 'Information' }, ['http.request']],
  ])('at %s, the overrides %j leave %j', async (Default, Override, expected) => {
    const { path } = registerIn({ 'appsettings.json': { Serilog: { MinimumLevel: { Default, Override }, WriteTo } } });
    await visit(['/a']);
    expect(linesIn(path('app.log'))()).toEqual(expected);
  });

  test('a filter on its category is named in a warning', () => {
    const expression = "SourceContext = 'Serilog.AspNetCore.RequestLoggingMiddleware'";
    const Filter = [{ Name: 'ByExcluding', Args: { expression } }];
    expect(registerIn({ 'appsettings.json': { Serilog: { Filter, WriteTo } } }).warnings).toEqual([
      expect.stringContaining("SourceContext = 'http.request'"),
    ]);
  });
});

function logToFile(layout: object, options: Options = {}) {
  const path = join(scratchFolder(), 'app.log');
  return { ...collectEvents({ ...options, sinks: [fileSink({ path, ...layout })] }), lines: linesIn(path) };
}

const summary = (event: LogEvent) => `${event.get('correlationId') ?? '-'} ${event.message.split(' ')[0]}`;

describe('in filters', () => {
  test("the manual's example drops health checks and keeps everything else", async () => {
    const sinks = [{ type: 'file', path: 'app.log', outputTemplate: '{RequestPath} {Message:l}' }];
    const { path } = registerIn({ 'spanlog.json': { filter: "RequestPath not like '/health%' ci", sinks } });
    await visit(['/HEALTH/live', '/orders?next=/health']);
    expect(linesIn(path('app.log'))()).toEqual([
      ' Outside',
      '/orders Inside',
      '/orders HTTP GET /orders responded 201 in N ms',
    ]);
  });

  test.each([
    ["RequestPath = '/fails'", ['c-1 Inside', 'c-1 HTTP']],
    ["@p['RequestMethod'] = 'GET' and RequestId = 'c-0'", ['c-0 Inside', 'c-0 HTTP']],
    ['StatusCode <> 201', ['c-1 HTTP']],
    ['Elapsed >= 0', ['c-0 HTTP', 'c-1 HTTP']],
    ['RequestPath is null or CorrelationId is null', ['- Outside']],
    ["'/a' <> RequestPath and RequestPath not in ['/fails']", ['- Outside']],
    ["RequestMethod <> 'GET'", ['- Outside']],
    ["RequestPath is not null and RequestPath <> '/a'", ['c-1 Inside', 'c-1 HTTP']],
  ])("a sink's filter %s", async (filter, expected) => {
    const kept: LogEvent[] = [];
    collectEvents({ sinks: [{ filter, write: (event) => void kept.push(event) }] });
    await visit(['/a', '/fails']);
    expect(kept.map(summary)).toEqual(expected);
  });

  test.each(["RequestPath like '/ping%'", "RequestPath not like '/orders%'"])(
    'ByExcluding %s keeps the events outside a request, as in Serilog',
    async (expression) => {
      const outputTemplate = '[{RequestId}|{RequestPath}|{StatusCode}] {Message:lj}{NewLine}';
      const Serilog = {
        Filter: [{ Name: 'ByExcluding', Args: { expression } }],
        WriteTo: [{ Name: 'File', Args: { path: 'app.log', outputTemplate } }],
      };
      const { path } = registerIn({ 'appsettings.json': { Serilog } });
      await visit(['/ping', '/orders']);
      expect(linesIn(path('app.log'))()).toEqual([
        '[||] Outside',
        '[c-1|/orders|] Inside',
        '[c-1|/orders|201] HTTP GET /orders responded 201 in N ms',
      ]);
    },
  );

  test("NLog's conditions and layouts read them", async () => {
    const { path } = registerIn({
      'NLog.config': `<nlog><targets>
        <target name="f" type="File" fileName="app.log" layout="\${scopeproperty:RequestPath}|\${event-properties:StatusCode}" />
        </targets><rules><logger name="*" minlevel="Info" writeTo="f"><filters defaultAction="Log">
          <when condition="starts-with('\${scopeproperty:RequestPath}', '/ping')" action="Ignore" />
          <when condition="'\${event-properties:StatusCode}' >= 500" action="Ignore" />
        </filters></logger></rules></nlog>`,
    });
    await visit(['/ping', '/a', '/fails']);
    expect(linesIn(path('app.log'))()).toEqual(['|', '/a|', '/a|201', '/fails|']);
  });

  test('a request log that was read from a file or received by the viewer has them', () => {
    const matches = compileFilter("RequestPath = '/a' and StatusCode = 201");
    const fields = { 'url.path': '/a', 'http.response.status_code': 201 };
    const read = parseLine(JSON.stringify({ '@t': '2025-01-01T00:00:00Z', '@mt': 'HTTP', ...fields }));
    const attributes = [
      { key: 'url.path', value: { stringValue: '/a' } },
      { key: 'http.response.status_code', value: { intValue: 201 } },
    ];
    const [received] = decodeLogs({ resourceLogs: [{ scopeLogs: [{ logRecords: [{ attributes }] }] }] });
    expect(['event' in read && matches(read.event), matches(new Entry(1, received!))]).toEqual([true, true]);
  });
});

describe('in layouts', () => {
  test("an event's own property wins in any letter case, and an outgoing call's path does not", async () => {
    const { lines } = logToFile({ outputTemplate: '{RequestId} {RequestMethod} {RequestPath} {Elapsed:0.0000}' });
    const handle = () => {
      log.info('Own', { RequestPath: '/own', requestId: 7 });
      log.info('Call', { 'url.path': '/other', 'http.request.method': 'PUT' });
    };
    await visit(['/a'], handle, { fields: () => ({ 'url.path': '/replaced' }) });
    expect(lines().slice(1)).toEqual(['7 GET /own ', 'c-0 GET /a ', 'c-0 GET /replaced N']);
  });

  test.each<[Options, string | undefined]>([
    [{ redact: { patterns: [/t-\d+/] } }, '/reset/[REDACTED]/0123456789'],
    [{ redact: ['url.path'] }, '[REDACTED]'],
    [{ redact: { keys: ['url.path'], mode: 'remove' } }, undefined],
    [{ limits: { maxStringBytes: 20 } }, '/reset/t-42/01234…'],
  ])('the path is redacted and truncated like url.path: %j', async (options, expected) => {
    const { events, lines } = logToFile({ format: { json: { path: '{RequestPath}' } } }, options);
    await visit(['/reset/t-42/0123456789']);
    expect(lines().map((line) => JSON.parse(line).path)).toEqual([undefined, expected, expected]);
    expect(events.at(-1)?.get('url.path')).toBe(expected);
  });

  test('JSON lines and `properties` get no new property', async () => {
    const { events, lines } = logToFile({ format: 'clef' });
    await visit(['/a']);
    expect(Object.keys(JSON.parse(lines()[1]!))).toEqual(['@t', '@mt', 'correlationId', 'SourceContext']);
    expect(events[1]?.properties).toEqual({ correlationId: 'c-0' });
  });

  test.each([
    [true, 'c-0 GET /a 201 N'],
    [['url.path'], 'c-0 GET [REDACTED] 201 N'],
  ])("the request log's template has them, with redact: %j", async (redact, expected) => {
    const { lines } = logToFile({ outputTemplate: '{Message:l}' }, { redact });
    await visit(['/a'], undefined, {
      template: '{RequestId} {RequestMethod} {RequestPath} {StatusCode} {Elapsed:0.0000}',
    });
    expect(lines().at(-1)).toBe(expected);
  });

  test("NLog's request renderers work on the lines inside a request", async () => {
    const { path } = registerIn({
      'NLog.config': `<nlog><targets>
        <target name="f" type="File" fileName="app.log" layout="\${aspnet-request-method} \${aspnet-request-url}." />
        </targets><rules><logger name="shop" minlevel="Info" writeTo="f" /></rules></nlog>`,
    });
    await visit(['/a']);
    expect(linesIn(path('app.log'))()).toEqual([' .', 'GET /a.']);
  });

  test('a debug buffer keeps them', async () => {
    const { lines } = logToFile({ outputTemplate: '{Level:u3} {RequestPath}' });
    await visit(['/a', '/fails'], () => log.debug('Detail'), { debugOnError: true });
    expect(lines()).toEqual(['INF ', 'INF /a', 'DBG /fails', 'ERR /fails']);
  });

  test('the spool keeps them, redacted', async () => {
    const spool = join(scratchFolder(), 'spool');
    const down = remoteSink({ address: 'mock', send: () => Promise.reject(new Error('down')) }, { spool });
    collectEvents({ redact: { patterns: [/t-\d+/] }, sinks: [down] });
    await visit(['/reset/t-42']);
    await shutdown();
    const paths: unknown[] = [];
    const send = async (batch: readonly LogEvent[]) => void paths.push(...batch.map((one) => one.get('RequestPath')));
    collectEvents({ sinks: [remoteSink({ address: 'mock', send }, { spool })] });
    await flush();
    expect(paths).toEqual([undefined, '/reset/[REDACTED]', '/reset/[REDACTED]']);
  });
});

describe("the properties of Serilog's enrichers", () => {
  async function sentToSeq(Enrich: string[], expression: string, run: () => void) {
    const seq = await startWebService(() => ({ status: 201 }));
    const Serilog = {
      Enrich,
      Filter: [{ Name: 'ByIncludingOnly', Args: { expression } }],
      WriteTo: [
        { Name: 'Seq', Args: { serverUrl: seq.url } },
        { Name: 'File', Args: { path: 'app.log', outputTemplate: '{CorrelationId} {Properties}' } },
      ],
    };
    const sdk = { spanProcessors: [{ onStart() {}, onEnd() {}, async forceFlush() {}, async shutdown() {} }] };
    const { path } = registerIn({ 'appsettings.json': { Serilog } }, { sdk });
    log.info('Outside');
    run();
    await flush();
    return { sent: jsonLines(seq.requests.map(({ body }) => body).join('')), lines: linesIn(path('app.log')) };
  }

  test.each([
    [['WithCorrelationId'], 'c-1'],
    [[], undefined],
  ])('CorrelationId always matches, and with %j Seq gets %s', async (enrichers, expected) => {
    const run = () => withCorrelationId('c-1', () => log.info('Inside'));
    const { sent, lines } = await sentToSeq(enrichers, 'CorrelationId is not null', run);
    expect(sent.map((line) => [line.correlationId, line.CorrelationId])).toEqual([['c-1', expected]]);
    expect(lines()).toEqual(['c-1 { SourceContext: "shop" }']);
  });

  test('WithSpan adds TraceId, SpanId and ParentId', async () => {
    const run = () => withSpan('parent', () => (log.info('Parent'), withSpan('child', () => log.info('Child'))));
    const [parent, child] = (await sentToSeq(['WithSpan'], 'TraceId is not null', run)).sent;
    expect(parent).not.toHaveProperty('ParentId');
    expect(child).toMatchObject({ TraceId: parent['@tr'], SpanId: child['@sp'], ParentId: parent['@sp'] });
  });

  test('SpanId and ExceptionDetail match without an enricher', async () => {
    const run = () => withSpan('work', () => log.error(Object.assign(new RangeError('far'), { code: 7 }), 'Failed'));
    const expression = "SpanId = @sp and ExceptionDetail.Type = 'RangeError' and ExceptionDetail.code = 7";
    expect((await sentToSeq([], expression, run)).sent).toMatchObject([{ '@mt': 'Failed' }]);
  });
});
