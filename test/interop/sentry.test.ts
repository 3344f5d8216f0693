import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startHeaderRecorder } from '../instrumentation/support/service.ts';
import { projectRoot, runProgram } from '../support/program.ts';

/** Sentry 10 is not installed beside SDK 3. */
const isMissing = (version: number) => !existsSync(join(projectRoot, 'node_modules', `sentry${version}`));

/**
 * Serves overlapping requests with a real Sentry, whose transport only keeps what it is given. Each request names its
 * user to both tools, waits, and then reports an error and logs a line that say whose they are.
 */
async function run(version: number, startUp: string) {
  const { code, stdout, stderr } = await runProgram(
    `
    const { once } = require('node:events');
    const { connect } = require('node:net');
    const { setTimeout: sleep } = require('node:timers/promises');
    const Sentry = require('sentry${version}');
    const { addToScope, configure, getLogger, withScope } = require('spanlog');
    const { requestLogging } = require('spanlog/express');
    const instrumentation = require('spanlog/instrumentation');

    const [errors, lines, warnings] = [[], [], []];
    const send = async ([, items]) => {
      for (const [{ type }, event] of items) if (type === 'event') errors.push([event.exception.values[0].value, event.user?.id]);
      return {};
    };
    const init = (options) => Sentry.init({ dsn: 'http://key@127.0.0.1:1/1', transport: () => ({ send, flush: async () => true }), ...options });
    const write = (event) => void (event.category === 'shop' && lines.push([event.get('name'), event.get('user'), event.get('correlationId')]));
    const options = { sinks: [{ write }], selfLog: (message) => warnings.push(message) };
    const register = (more) => instrumentation.register({ ...options, ...more });
    ${startUp}

    const app = require('express')().use(requestLogging());
    app.get('/:name', async ({ params: { name } }, response) => {
      Sentry.setUser({ id: name });
      addToScope({ user: name });
      await sleep(50);
      withScope({ step: 1 }, () => Sentry.captureException(new Error(name)));
      getLogger('shop').info('Served {name}', name);
      response.end();
    });
    const server = app.listen(0, '127.0.0.1', async () => {
      await Promise.all(['ada', 'bob', 'cy'].map((name) => {
        const socket = connect(server.address().port, '127.0.0.1').resume();
        socket.write('GET /' + name + ' HTTP/1.1\\r\\nHost: x\\r\\nConnection: close\\r\\nX-Correlation-ID: ' + name + '\\r\\n\\r\\n');
        return once(socket, 'close');
      }));
      await Sentry.flush(5000);
      console.log(JSON.stringify({ errors: errors.sort(), lines: lines.sort(), warnings }));
      process.exit();
    });`,
    { file: 'program.cjs' },
  );
  expect(code, stderr).toBe(0);
  const result = JSON.parse(stdout) as Record<'errors' | 'lines', string[][]> & { warnings: string[] };
  expect(result.lines).toEqual(names.map((name) => [name, name, name]));
  return result;
}

const names = ['ada', 'bob', 'cy'];
const keptApart = names.map((name) => [name, name]);

describe.each([10, 11])('Sentry %i', (version) => {
  test.skipIf(isMissing(version)).each([
    ['before register', 'init(); register({ sdk: false });'],
    ['with tracing, before register', 'init({ tracesSampleRate: 1 }); register({ sdk: false });'],
    ['after register without an SDK', 'register({ sdk: false }); init();'],
    ['after a first scope', 'configure(options); withScope({ a: 1 }, () => {}); init();'],
  ])('keeps users apart when it starts %s', async (_, startUp) => {
    expect(await run(version, startUp)).toMatchObject({ errors: keptApart, warnings: [] });
  });
});

test.for<[number, string, string[]]>([
  [11, 'register(); init();', []],
  [11, 'init({ tracesSampleRate: 1 }); register();', []],
  [11, 'configure(options); withScope({}, () => {}); init({ enableOpenTelemetrySetup: true });', []],
  [11, 'register(); init({ enableOpenTelemetrySetup: true });', ['Start it first']],
  [10, 'init(); register();', ['Pass sdk: false']],
  [
    10,
    'init({ skipOpenTelemetrySetup: true }); register({ sdk: { contextManager: new Sentry.SentryContextManager() } });',
    [],
  ],
])('Sentry %i keeps users apart after %s', async ([version, startUp, warnings], { skip }) => {
  skip(isMissing(version));
  expect(await run(version, startUp)).toMatchObject({
    errors: keptApart,
    warnings: warnings.map((text) => expect.stringContaining(text)),
  });
});

test
  .skipIf(isMissing(10))
  .each([
    'register(); init();',
    'register(); init({ skipOpenTelemetrySetup: true });',
    'init({ skipOpenTelemetrySetup: true }); register();',
  ])('Sentry 10 cannot keep users apart after %s, and one warning names the order', async (startUp) => {
  const { errors, warnings } = await run(10, startUp);
  expect(errors).not.toEqual(keptApart);
  expect(warnings).toEqual([expect.stringContaining('Call Sentry.init() first, and then register({ sdk: false })')]);
});

test.for<[number, string]>([
  [10, 'init({ tracesSampleRate: 1 }); register({ sdk: false });'],
  [11, 'init({ tracesSampleRate: 1 }); register();'],
  [11, 'register(); init({ tracesSampleRate: 1 });'],
])(
  "with Sentry %i after %s, calls carry both tools' baggage, and not the caller's tenant",
  async ([version, startUp], { skip }) => {
    skip(isMissing(version));
    const backend = await startHeaderRecorder();
    const { stderr } = await runProgram(
      `
    const Sentry = require('sentry${version}');
    const transport = () => ({ send: async () => ({}), flush: async () => true });
    const init = (options) => Sentry.init({ dsn: 'http://key@127.0.0.1:1/1', transport, ...options });
    const register = (more) => require('spanlog/instrumentation').register({ sinks: [], baggage: ['tenant'], ...more });
    ${startUp}
    const http = require('node:http');
    const { withScope } = require('spanlog');
    const app = require('express')().use(require('spanlog/express').requestLogging());
    app.use((request) => withScope({ tenant: 'acme' }, async () => {
      for (const headers of [{}, { baggage: request.headers.baggage }]) {
        await fetch('${backend.url}', { headers });
        await new Promise((resolve) => http.get('${backend.url}', { headers }, resolve));
      }
      process.exit();
    }));
    const server = app.listen(0, '127.0.0.1', () => require('node:net').connect(server.address().port, '127.0.0.1')
      .write('GET / HTTP/1.1\\r\\nHost: x\\r\\nbaggage: tenant=other\\r\\n\\r\\n'));`,
      { file: 'program.cjs' },
    );
    const sent = backend.seen.map(({ baggage }) =>
      String(baggage)
        .match(/tenant=\w+|sentry-public_key=\w+/g)
        ?.sort(),
    );
    expect(sent, stderr).toEqual(Array(4).fill(['sentry-public_key=key', 'tenant=acme']));
  },
);
