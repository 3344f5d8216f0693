import { context, trace } from '@opentelemetry/api';
import express from 'express';
import { flush, getLogger, withScope } from 'spanlog';
import { requestLogging } from 'spanlog/express';
import { applicationInsightsSink, azureBlobSink } from 'spanlog/sinks';
import { expect, test } from 'vitest';
import { registerInMemory, sendRaw, serve } from '../../instrumentation/support/service.ts';
import { collectEvents } from '../../support/events.ts';
import { scratchFolder } from '../../support/program.ts';
import { registerIn } from '../../support/register-in-folder.ts';
import { startWebService } from '../../support/web-service.ts';
import { startApplicationInsights } from './mock-services.ts';

const log = getLogger();
const ids = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };
const inSpan = (name: string, run: () => void) =>
  withScope({}, () =>
    context.with(trace.setSpan(context.active(), Object.assign(trace.wrapSpanContext(ids), { name })), run),
  );

test("Serilog's special properties set tags in any letter case, and are not repeated as dimensions", async () => {
  const { connectionString, events } = await startApplicationInsights();
  collectEvents({ sinks: [applicationInsightsSink({ connectionString })] });
  inSpan('checkout', () =>
    log.info('Paid', { operationId: 'o', ParentSpanId: 'p', OPERATIONNAME: 'n', Version: 2, a: 1 }),
  );
  await flush();
  expect(events[0].tags).toMatchObject({
    'ai.operation.id': 'o',
    'ai.operation.parentId': 'p',
    'ai.operation.name': 'n',
    'ai.application.ver': '2',
  });
  expect(events[0].data.baseData.properties).toEqual({ MessageTemplate: 'Paid', a: '1' });
});

test.each([false, true])("the operation name is the span's, redacted (spool: %s)", async (hasSpool) => {
  const { connectionString, events } = await startApplicationInsights();
  collectEvents({
    sinks: [applicationInsightsSink({ connectionString, spool: hasSpool ? scratchFolder() : undefined })],
  });
  inSpan('checkout', () => log.info('In'));
  inSpan('GET /?password=hunter2', () => log.info('Secret'));
  log.info('Out');
  await flush();
  const names = events.map(({ tags }) => tags['ai.operation.name']);
  expect(names).toEqual(['checkout', expect.stringMatching(/^GET (?!.*hunter2)/), undefined]);
  expect(events[0].data.baseData.properties).toEqual({ MessageTemplate: 'In' });
});

test("the operation name of a request's lines has its route", async () => {
  const { connectionString, events } = await startApplicationInsights();
  registerInMemory({ sinks: [applicationInsightsSink({ connectionString })] });
  const orders = express.Router().get('/:id', (_request, response) => void response.end(log.info('In')));
  await sendRaw(`${await serve(express().use(requestLogging()).use('/orders', orders))}/orders/7`);
  await flush();
  expect(events.map(({ tags }) => tags['ai.operation.name'])).toEqual(['GET /orders/:id', 'GET /orders/:id']);
});

/** Starts a container that lists two blobs a page. The blobs in `names` were created in that order. */
async function startContainer(names: string[], mayList = true) {
  const blobs = new Map(names.map((name, index) => [name, { text: '', createdAt: index * 1000 }]));
  const { url } = await startWebService(({ method, path, body }) => {
    const { pathname, searchParams: query } = new URL(path, 'http://127.0.0.1');
    const name = decodeURIComponent(pathname).replace('/account/logs/', '');
    if (query.get('comp') === 'list') {
      const isListed = (each: string) =>
        each.startsWith(query.get('prefix') ?? '') && each >= (query.get('marker') ?? '');
      const [first, second, next = ''] = [...blobs.keys()].filter(isListed).sort();
      const entry = (each: string) =>
        `<Blob><Name>${each}</Name><Properties><Creation-Time>${new Date(blobs.get(each)!.createdAt).toUTCString()}</Creation-Time>` +
        `<BlobType>${each.includes('1999') ? 'Block' : 'Append'}Blob</BlobType></Properties></Blob>`;
      const entries = [first, second].flatMap((each) => (each ? entry(each) : [])).join('');
      const page = `<EnumerationResults><Blobs>${entries}</Blobs><NextMarker>${next}</NextMarker></EnumerationResults>`;
      return mayList ? { status: 200, body: page.replaceAll('&', '&amp;') } : { status: 403 };
    }
    if (method === 'DELETE') return { status: blobs.delete(name) ? 202 : 404 };
    if (!blobs.has(name)) blobs.set(name, { text: '', createdAt: Date.now() });
    const offset = blobs.get(name)!.text.length;
    blobs.get(name)!.text += body;
    return { status: 201, headers: { 'x-ms-blob-append-offset': `${offset}` } };
  });
  return { blobs, connectionString: `BlobEndpoint=${url}/account;SharedAccessSignature=sig=s` };
}

test("Serilog's blob sink has its template, and retainedBlobCountLimit deletes only the sink's oldest blobs", async () => {
  const foreign = ['a&b-1999.txt', 'a&b-2001.txt.bak', 'a&b-notes.txt', 'other-2001.txt'];
  const { blobs, connectionString } = await startContainer([
    ...foreign,
    'a&b-2001.txt',
    'a&b-2002.txt',
    'a&b-2002-001.txt',
  ]);
  const Args = { connectionString, storageFileName: 'a&b-{yyyy}.txt', retainedBlobCountLimit: 2 };
  const { warnings } = registerIn({
    'appsettings.json': { Serilog: { WriteTo: [{ Name: 'AzureBlobStorage', Args }] } },
  });
  log.info('Hello {name}', 'ada');
  await flush();
  const current = `a&b-${new Date().getFullYear()}.txt`;
  expect([warnings, [...blobs.keys()]]).toEqual([[], [...foreign, 'a&b-2002-001.txt', current]]);
  expect(blobs.get(current)!.text).toMatch(/^\[\d{4}-\d\d-\d\d \d\d:\d\d:\d\d INF\] Hello ada\n$/);
});

test('keep applies again whenever a blob is full', async () => {
  const { blobs, connectionString } = await startContainer([]);
  collectEvents({ sinks: [azureBlobSink({ connectionString, blobName: 'log.txt', maxBytes: 1, keep: 1 })] });
  for (let count = 0; count < 4; count++) await (log.info('Hello'), flush());
  expect([...blobs.keys()]).toEqual(['log-002.txt', 'log-003.txt']);
});

test('without permission to list, events are delivered and one warning says so', async () => {
  const { blobs, connectionString } = await startContainer([], false);
  const sink = azureBlobSink({ connectionString, blobName: 'log.txt', outputTemplate: '{Message}', keep: 0 });
  const { warnings } = collectEvents({ sinks: [sink] });
  for (const message of ['a', 'b']) await (log.info(message), flush());
  expect([warnings, blobs.get('log.txt')!.text]).toEqual([[expect.stringMatching(/cannot delete.*403/)], 'a\nb\n']);
});
