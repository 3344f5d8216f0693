import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseProtobuf } from '../../src/viewer/otlp/protobuf.ts';
import { deadEndpoint, startCollector } from '../support/collector.ts';
import { jsonLines, runProgram, scratchFolder } from '../support/program.ts';

const schemaUrl = 'https://example.com/resource';

/** Returns a program that prints what the stock SDK would send for its records, and then calls `process.exit`. */
const program = (sink: object, ending = '') => `
  import * as api from '@opentelemetry/api';
  import { logs as oldLogs } from '@opentelemetry/api-logs';
  import { JsonLogsSerializer, ProtobufLogsSerializer } from '@opentelemetry/otlp-transformer';
  import { resourceFromAttributes } from '@opentelemetry/resources';
  import { withSpan } from 'spanlog';
  import { register } from 'spanlog/instrumentation';
  import { otlpSink } from 'spanlog/sinks';
  const logs = api.logs ?? oldLogs;
  const stock = [];
  const processor = { onEmit: (record) => stock.push(record), async forceFlush() {}, async shutdown() {} };
  const resource = resourceFromAttributes({ region: 'eu' }, { schemaUrl: '${schemaUrl}' });
  const sdk = { resource, logRecordProcessors: [processor] };
  const { flush } = register({ serviceName: 'shop', sinks: [otlpSink(${JSON.stringify(sink)})], sdk });
  const options = { schemaUrl: 'https://example.com/scope', attributes: { shard: 3, tags: ['a'], apiKey: 'hidden' } };
  const times = { timestamp: [1700000000, 5000007], observedTimestamp: [1700000002, 9] };
  for (const [version, severityNumber] of [['1.2.0', 11], ['1.2.0', 24], ['2.0.0', 13]]) {
    const record = { severityNumber, severityText: 'Notice', body: 'Paid', eventName: 'paid', ...times };
    logs.getLogger('library', version, options).emit(record);
  }
  logs.getLogger('library').emit({ severityNumber: 9, severityText: 'INFO', body: 'Plain', ...times });
  withSpan('work', () => {});
  const encoded = (serializer) => Buffer.from(serializer.serializeRequest(stock)).toString('base64');
  console.log(JSON.stringify({ 'http/json': encoded(JsonLogsSerializer), 'http/protobuf': encoded(ProtobufLogsSerializer) }));
  ${ending}
  process.exit();`;

/** Returns the parts of a request in which Spanlog must agree with the stock SDK. */
function essentials(body: Buffer, protocol: string) {
  const request: any = protocol === 'http/json' ? JSON.parse(String(body)) : parseProtobuf(body, 'LogsRequest');
  const fields = ['timeUnixNano', 'observedTimeUnixNano', 'severityNumber', 'severityText', 'eventName', 'body'];
  return request.resourceLogs[0].scopeLogs.map(({ scope, schemaUrl, logRecords }: any) => ({
    scope: [scope.name, scope.version, scope.attributes?.filter(({ key }: any) => key !== 'apiKey'), schemaUrl],
    records: logRecords.map((record: any) => fields.map((field) => record[field])),
  }));
}

test.each([
  ['http/json', 'at exit'],
  ['http/protobuf', 'while running'],
  ['http/json', 'from the spool'],
])('a record is sent as the stock SDK sends it, over %s and %s', async (protocol, when) => {
  const collector = await startCollector();
  const spool = when === 'from the spool' ? join(scratchFolder(), 'spool') : undefined;
  const endpoint = spool ? (await deadEndpoint()).url : collector.url;
  const { stdout } = await runProgram(
    program({ endpoint, protocol, spool }, when === 'at exit' ? '' : 'await flush();'),
  );
  if (spool)
    await runProgram(`
      import { configure, flush } from 'spanlog';
      import { otlpSink } from 'spanlog/sinks';
      configure({ sinks: [otlpSink(${JSON.stringify({ endpoint: collector.url, protocol, spool })})] });
      await flush();`);

  const bodyOf = (path: string) => collector.requests.find((request) => request.path === path)!.body;
  const [logs, stock] = [bodyOf('/v1/logs'), Buffer.from(jsonLines(stdout)[0][protocol], 'base64')];
  expect(essentials(logs, protocol)).toHaveLength(3);
  expect(essentials(logs, protocol)).toEqual(essentials(stock, protocol));
  // The viewer's decoder skips these fields of protobuf, so their bytes are looked for: the tag, the length and the text.
  const has = (body: Buffer, name: string, tag: number, text: string) =>
    body.includes(protocol === 'http/json' ? `"${name}":"${text}"` : String.fromCharCode(tag, text.length) + text);
  for (const body of [logs, stock]) {
    expect(has(body, 'schemaUrl', 0x1a, schemaUrl)).toBe(true);
    expect(has(body, 'schemaUrl', 0x1a, 'https://example.com/scope')).toBe(true);
    expect(has(body, 'version', 0x12, '1.2.0')).toBe(true);
    expect(has(body, 'key', 0x0a, 'shard')).toBe(true);
  }
  expect([logs.includes('hidden'), logs.includes('[REDACTED]')]).toEqual([false, true]);
  if (!spool) expect(has(bodyOf('/v1/traces'), 'schemaUrl', 0x1a, schemaUrl)).toBe(true);
});
