import { existsSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { jsonLines } from '../../../support/program.ts';
import { listenForTest } from '../../../support/proxy.ts';
import { startSocketServer } from '../../../support/socket-server.ts';
import { describePage } from '../../harness/describe-page.ts';
import { clockAt } from '../../harness/drivers.ts';
import { createServer } from 'node:net';

describePage('docs/sinks/sockets.md', ({ check }) => {
  check('Sockets: network, syslog and pipes: ts', 'each of the three servers gets the event', async (app, sample) => {
    const [tcp, tls] = [app.allow(await startSocketServer('tcp')), app.allow(await startSocketServer('tls'))];
    let piped = '';
    await listenForTest(
      createServer((socket) => socket.on('data', (chunk) => (piped += chunk))),
      app.path('logs.sock'),
    );
    app.write({ 'ca.pem': tls.options.ca! });
    const local = sample
      .replace('localhost:5170', `127.0.0.1:${tcp.port}`)
      .replace('logs.example.com', `127.0.0.1:${tls.port}`)
      .replace('/run/booking', app.folder);
    await app.run(local, {
      env: { NODE_EXTRA_CA_CERTS: 'ca.pem' },
      after: `spanlog.getLogger('shop').warn('Order {id}', 7)`,
    });
    await vi.waitFor(() => {
      for (const text of [String(tcp.bytes()), piped])
        expect(jsonLines(text)).toMatchObject([{ '@mt': 'Order {id}', id: 7 }]);
      // The priority is 8 times the facility local3, which is 19, plus 4 for a warning.
      expect(String(tls.bytes())).toMatch(/^\d+ <156>1 .* Order 7$/);
    });
  });

  check('syslogSink: text', 'a warning is sent as this message', async (app, output) => {
    const server = app.allow(await startSocketServer('tcp'));
    const { reported } = await app.run(`
    ${clockAt('2026-03-01T09:30Z')}
    const sink = sinks.syslogSink({ url: '${server.options.url}', hostname: 'web1', framing: 'newline' });
    spanlog.configure({ serviceName: 'booking', sinks: [sink] });
    spanlog.withCorrelationId('c-1', () => spanlog.getLogger('shop.orders').warn('Order {orderId} is late', 7));
    report(process.pid);`);
    await expect.poll(() => String(server.bytes())).toBe(output.replace('4242', reported[0]).text);
  });

  check('readPipe: ts', 'it prints what a pipeSink sends', async (app, sample) => {
    const reader = app.start(sample.replace('/run/booking', app.folder));
    await vi.waitUntil(() => existsSync(app.path('logs.sock')));
    app.save(
      'writer.mjs',
      `
    spanlog.configure({ sinks: [sinks.pipeSink({ path: './logs.sock' })] });
    spanlog.getLogger('shop').warn('Order {id}', 7);`,
    );
    await app.shell('node writer.mjs');
    await reader.printed(/^warn Order 7 \{ id: 7 \}\n/);
  });
});
