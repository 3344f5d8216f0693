import { trace } from '@opentelemetry/api';
import { NodeSDK } from '@opentelemetry/sdk-node';
import express from 'express';
import { flush, getLogger, withSpan } from 'spanlog';
import { requestLogging } from 'spanlog/express';
import { otlpSink } from 'spanlog/sinks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseProtobuf } from '../../src/viewer/otlp/protobuf.ts';
import { startCollector } from '../support/collector.ts';
import { registerInMemory, sendRaw, serve, waitForRequestLogs } from './support/service.ts';

const log = getLogger('shop');
const realNow = performance.now.bind(performance);
const nanoseconds = ([seconds, rest]: readonly [number, number]) => BigInt(seconds) * 1_000_000_000n + BigInt(rest);

function spin(milliseconds: number): void {
  for (const end = realNow() + milliseconds; realNow() < end;);
}

/** Starts tracing, and returns a function that checks the exported lines against their spans and each other. */
async function start({ protocol = 'http/json' as 'http/json' | 'http/protobuf', hasOwnSdk = false } = {}) {
  const collector = await startCollector();
  const events: any[] = [];
  const sinks = [otlpSink({ endpoint: collector.url, protocol }), { write: (event: any) => void events.push(event) }];
  const { spans } = registerInMemory({ sinks, ...(hasOwnSdk && { sdk: false }) });
  if (hasOwnSdk) {
    const processor = { onStart() {}, onEnd: spans.push.bind(spans), async forceFlush() {}, async shutdown() {} };
    const none = { logRecordProcessors: [], metricReaders: [], contextManager: null as never };
    new NodeSDK({ spanProcessors: [processor], autoDetectResources: false, ...none }).start();
    onTestFinished(() => trace.disable());
  }
  async function check(): Promise<bigint[]> {
    await flush();
    const times = collector.requests
      .map(({ body }): any =>
        protocol === 'http/json' ? JSON.parse(String(body)) : parseProtobuf(body, 'LogsRequest'),
      )
      .flatMap(({ resourceLogs }) => resourceLogs[0].scopeLogs.flatMap((scope: any) => scope.logRecords))
      .map((record) => BigInt(record.timeUnixNano));
    expect(times).toHaveLength(events.length);
    const outside = times.filter((time, index) => {
      const { spanId } = events[index];
      const span = spans.find((each) => each.spanContext().spanId === spanId)!;
      return spanId && (time < nanoseconds(span.startTime) || time > nanoseconds(span.endTime));
    });
    const unordered = times.filter((time, index) => index > 0 && time <= times[index - 1]!);
    expect({ outside, unordered }).toEqual({ outside: [], unordered: [] });
    return times;
  }
  return { check, spans, events };
}

test.each(['http/json', 'http/protobuf'] as const)('lines lie within short, nested spans over %s', async (protocol) => {
  const { check, spans, events } = await start({ protocol });
  const measured: number[] = [];
  for (let round = 0; round < 100; round++) {
    const before = realNow();
    withSpan('parent', () => {
      log.info('First');
      spin(0.1);
      withSpan('child', () => (spin(0.2), log.info('Child')));
      log.info('Last');
    });
    measured.push(realNow() - before);
    log.info('Between');
  }
  const times = await check();
  expect(times.map((time) => Number(time / 1_000_000n))).toEqual(events.map((event) => event.timestamp));
  const named = (name: string) => spans.filter((span) => span.name === name);
  // The median allows for the rounds in which the process was paused between two readings of the clocks.
  const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1];
  const afterChild = named('child').map((span, round) => Number(times[4 * round + 2]! - nanoseconds(span.endTime)));
  expect(median(afterChild)).toBeGreaterThan(0);
  const added = named('parent').map((span, round) => Number(nanoseconds(span.duration)) / 1e6 - measured[round]!);
  expect(added.filter((milliseconds) => milliseconds > 0.01).length).toBeLessThan(10);
});

test.each(['http/json', 'http/protobuf'] as const)(
  "and within those of the app's own SDK over %s",
  async (protocol) => {
    const { check, spans } = await start({ protocol, hasOwnSdk: true });
    for (let round = 0; round < 100; round++) withSpan('work', () => (log.info('First'), spin(0.3), log.info('Last')));
    expect(spans).toHaveLength(100);
    await check();
  },
);

test('the request log lies within the server span', async () => {
  const { check, events } = await start();
  const url = await serve(express().use(requestLogging(), (_, response) => void response.end()));
  for (let round = 0; round < 20; round++) await sendRaw(url);
  expect((await waitForRequestLogs(events, 20)).filter((event) => !event.spanId)).toEqual([]);
  await check();
});

test('a span whose times the app gives in whole milliseconds holds its lines', async () => {
  const { check, spans } = await start();
  for (let round = 0; round < 20; round++) {
    const options = round % 2 ? { startTime: Date.now() } : {};
    trace.getTracer('app').startActiveSpan('work', options, (span) => {
      spin(0.3);
      log.info('One');
      log.info('Two');
      span.end(round % 4 > 1 ? Date.now() : undefined);
    });
  }
  trace.getTracer('app').startActiveSpan('past', { startTime: [1_700_000_000, 5] }, (span) => {
    span.end([1_700_000_001, 0]);
  });
  await check();
  expect(spans[20]).toMatchObject({ startTime: [1_700_000_000, 5], endTime: [1_700_000_001, 0] });
});

test('under fake timers, lines keep their order, and only a line moves the end of a span', async () => {
  const { check, spans } = await start();
  const now = 1_700_000_000_000;
  vi.useFakeTimers({ toFake: ['Date'], now });
  onTestFinished(() => void vi.useRealTimers());
  withSpan('silent', () =>
    withSpan('long', () => {
      for (let line = 0; line < 1500; line++) log.info('Frozen');
      vi.setSystemTime(now + 3_600_000);
      log.info('An hour later');
    }),
  );
  vi.useRealTimers();
  await check();
  expect(spans.slice(0, 2).map(({ startTime, duration }) => [startTime, duration[0] >= 3600])).toEqual([
    [[now / 1000, 0], true],
    [[now / 1000, 0], false],
  ]);
});
