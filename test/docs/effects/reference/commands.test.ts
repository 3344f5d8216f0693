import { expect } from 'vitest';
import { grpcBackend } from '../../../support/otlp-servers.ts';
import { runningViewer } from '../../../viewer/running-viewer.ts';
import { makeClone } from '../../harness/clone.ts';
import { describePage } from '../../harness/describe-page.ts';
import { asLines, busyApp, minutesAgo, registered } from '../../harness/drivers.ts';
import { type SampleText } from '../../harness/sample-text.ts';
import type { Sandbox } from '../../harness/sandbox.ts';
import { appendFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

/** Runs the command on a transcript's first line. Its output must contain the other lines, where `...` is any text. */
async function replay(app: Sandbox, transcript: SampleText, code: number): Promise<void> {
  const { stdout } = await app.shell(transcript.find(/^\$ (.*)/), { code, allowStderr: code !== 0 });
  for (const shown of transcript.find(/\n([^]*)/).split(/^\.\.\.\n/m)) expect(stdout).toContain(shown);
}

describePage('docs/reference/commands.md', ({ check }) => {
  check('query: sh', 'the first command finds recent slow errors in plain and gzipped files', async (app, sample) => {
    const event = (text: string, level: string, elapsedMs: number, age: number) => ({
      '@t': minutesAgo(age),
      '@mt': text,
      '@l': level,
      elapsedMs,
    });
    app.write({
      'logs/app.log': asLines(
        event('Fast', 'Error', 500, 3),
        event('Mild', 'Warning', 900, 2),
        event('New', 'Error', 501, 1),
      ),
    });
    appendFileSync(
      app.path('logs/app.1.log.gz'),
      gzipSync(asLines(event('Old', 'Error', 900, 130), event('Rolled', 'Error', 900, 110))),
    );
    expect((await app.shell(sample.lines(4)[0])).stdout).toMatch(
      /^.* ERR Rolled elapsedMs=900\n.* ERR New elapsedMs=501\n$/,
    );
  });

  check('query: sh', 'the second prints what is there, and then what is added', async (app, sample) => {
    app.write({ 'logs/app.log': asLines({ '@t': minutesAgo(1), '@mt': 'First' }) });
    const query = app.startShell(sample.lines(4)[1]);
    await query.printed(/First/);
    appendFileSync(app.path('logs/app.log'), asLines({ '@t': minutesAgo(0), '@mt': 'Second' }));
    await query.printed(/^.* INF First\n.* INF Second\n$/);
  });

  check('query: sh', "the third turns pino's lines into CLEF", async (app, sample) => {
    app.write({ 'pino-app.js': `require('pino')({ name: 'shop' }).warn({ orderId: 7 }, 'Late');` });
    expect((await app.shell(sample.lines(4)[2])).events).toMatchObject([
      { '@t': expect.any(String), '@mt': 'Late', '@l': 'Warning', SourceContext: 'shop', orderId: 7 },
    ]);
  });

  check('query: sh', "the fourth counts one request's events in a viewer", async (app, sample) => {
    const { url } = await runningViewer();
    app.allow({ port: Number(new URL(url).port) });
    await app.run(
      `${registered} for (const id of ['abc', 'xyz', 'abc']) spanlog.withCorrelationId(id, () => spanlog.getLogger('shop').info('Hi'));`,
      {
        env: { OTEL_EXPORTER_OTLP_ENDPOINT: url },
      },
    );
    expect((await app.shell(sample.lines(4)[3].replace('http://localhost:4318', url))).stdout).toBe('2\n');
  });

  check('attach: sh', "it streams one category's debug events for one tenant", async (app, sample) => {
    const running = app.start(busyApp, { env: { SPANLOG_ATTACH: '1' } });
    await running.printed(/ready/);
    const [lines] = await app.startShell(sample.replace('4711', running.child.pid!)).printed(/^(.*\n){4}/);
    expect(lines).toMatch(/^(.* DBG shop\.db: Querying tenant=acme\n)+$/);
  });

  check('check: text', 'the command prints this', async (app, transcript) => {
    makeClone(app);
    await replay(app, transcript, 0);
  });

  check('doctor: text', 'the command prints this for a gRPC port', async (app, transcript) => {
    const { port } = app.allow(await grpcBackend());
    await replay(app, transcript.replace('localhost:4317', `127.0.0.1:${port}`), 1);
  });
});
