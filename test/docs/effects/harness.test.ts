// Every address here belongs to a server that the test has started, so a guard that failed would reach nothing else.
import { createServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import { startCollector } from '../../support/collector.ts';
import { startSocketServer } from '../../support/socket-server.ts';
import { listenForTest } from '../../support/proxy.ts';
import { uncheckedSamples } from '../harness/describe-page.ts';
import { SampleText } from '../harness/sample-text.ts';
import { inSandbox, Sandbox } from '../harness/sandbox.ts';
import { Section } from '../harness/section.ts';
import { parsePage } from '../page.ts';

const fence = (language: string) => `\`\`\`${language}\n# not a heading\n\`\`\``;
const pageOf = (...lines: string[]) => parsePage('a.md', lines.join('\n'));

describe('finding samples', () => {
  const checked = ['One: ts', 'Two: ts'];

  test('an edit elsewhere on the page changes no name', () => {
    const page = pageOf('# New', 'Prose.', '## Two', fence('ts'), '## One', 'More prose.', fence('ts'));
    expect(uncheckedSamples(page, checked)).toEqual([]);
  });

  test('a new sample is reported, also beside a checked one', () => {
    const page = pageOf('# One', fence('ts'), fence('ts'), fence('sh'), '# Two', fence('ts'));
    expect(uncheckedSamples(page, checked)).toEqual(['"One: ts 2" at a.md:5', '"One: sh" at a.md:8']);
  });

  test('a substitution that does not match, a new command and a missing comment all throw', () => {
    const sample = new SampleText('The sample', 'one \\\n  continued\ntwo # second\n');
    expect(() => sample.replace('three', '')).toThrow('does not contain three');
    expect(() => sample.lines(1)).toThrow('has 2 lines');
    expect(() => sample.comment('one')).toThrow('does not match');
    expect(sample.comment('two')).toBe('second');
  });

  test('a table row without a case fails', () => {
    const section = new Section(pageOf('# T', '| A | B |', '| - | - |', '| `x` | `a \\| b` |', '| y | |'), 'T');
    expect(section.eachRow({ x: 1, y: 2 })[0]).toEqual([{ key: 'x', cells: [['x'], ['a | b']] }, 1]);
    expect(() => section.eachRow({ x: 1 })).toThrow('The rows of');
  });
});

describe('the guard', () => {
  test('refuses a server that was not allowed, a name, a socket outside the folder, UDP and a fixed port', async () => {
    const app = new Sandbox(await startCollector());
    const [other, pipe, udp] = await Promise.all([
      startCollector(),
      startSocketServer('pipe'),
      startSocketServer('udp'),
    ]);
    await app.run(`
      import { createSocket } from 'node:dgram';
      import { lookup } from 'node:dns/promises';
      import { connect, createServer } from 'node:net';
      for (const attempt of [
        () => fetch('${other.url}'),
        () => connect('${pipe.path}').unref(),
        () => createSocket('udp4').unref().send('Hi', ${udp.port}, '127.0.0.1'),
        () => createServer().listen(${other.port}, '127.0.0.1'),
        () => connect({ host: 'localhost', family: 4, port: ${app.collector.port} }).unref(),
        () => lookup('localhost'),
      ])
        try { await attempt(); } catch {}`);
    expect(app.refused()).toEqual([
      `connect to 127.0.0.1:${other.port}`,
      `connect to ${pipe.path}`,
      'use UDP',
      `listen on 127.0.0.1:${other.port}`,
      `connect to localhost:${app.collector.port}`,
      'look up localhost',
    ]);
    expect([other.requests, pipe.bytes(), udp.bytes()]).toEqual([[], [], []]);
  });

  test('fails a check whose sink swallowed the refusal, also in the exit subprocess', async () => {
    let connections = 0;
    const port = await listenForTest(createServer(() => connections++));
    const program = `
      spanlog.configure({ exit: { timeoutMs: 20_000 }, sinks: [sinks.httpSink({ url: 'http://127.0.0.1:${port}' })] });
      spanlog.getLogger('shop').info('Last');
      process.exit();`;
    const check = inSandbox(async (app) => {
      app.start(program);
      await expect.poll(() => app.refused()).toContain(`connect to 127.0.0.1:${port}`);
    });
    await expect(check).rejects.toThrow('Point the sample at a server of the test');
    expect(connections).toBe(0);
  });

  test('refuses to save a sample that names a system folder', () =>
    inSandbox(async (app) => {
      expect(() => app.save('a.mjs', `console.log('/var/log/app.log')`)).toThrow('Replace /var/log/app.log');
    }));
});
