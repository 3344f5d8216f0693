import { expect } from 'vitest';
import { makeClone } from '../harness/clone.ts';
import { describePage } from '../harness/describe-page.ts';

describePage('README.md', ({ check }) => {
  check('Spanlog: sh', 'prints the traces of two bookings through three services', async (app, sample) => {
    makeClone(app);
    app.useProgram('npm', '--offline --no-update-notifier --script-shell /bin/sh');
    // Without an endpoint, the example starts its own viewer on a free port.
    const { stdout } = await app.shell(sample.replace('npm ci &&', 'unset OTEL_EXPORTER_OTLP_ENDPOINT;'));
    const traces = stdout.split('\nTrace ').slice(1);
    expect(traces).toHaveLength(2);
    for (const trace of traces) expect(trace).toMatch(/booking +[●✗] POST[^]*cars .*POST[^]*hotels .*POST/);
  });

  check(
    ['Use it in your app: js', 'Use it in your app: sh 2', 'Spanlog: text'],
    'the viewer prints the request as shown',
    async (app, program, commands, output) => {
      const [view, node, curl] = commands.lines(3);
      app.write({ 'app.mjs': program.replace('listen(3000)', `listen(0, '127.0.0.1')`) });
      const viewer = app.startShell(view.replace('spanlog view', 'spanlog view --port 0'));
      const [url] = await viewer.printed(/http:\/\/127\.0\.0\.1:\d+(?= )/);
      app.startShell(node, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: url } });
      expect((await app.shell(curl.replace('localhost:3000', await app.useCurl(2)))).stdout).toBe('Created');

      const [trace] = await viewer.printed(/^Trace .*\n(?: .*\n)+/m);
      const withoutIdAndTimes = (text: string) =>
        text
          .replace(/\b[\da-f]{32}\b/, 'ID')
          .replace(/\d\d:\d\d:\d\d\.\d{3}/, 'TIME')
          .replace(/[\d.]+ m?s\b/g, 'DURATION');
      expect(withoutIdAndTimes(trace)).toBe(withoutIdAndTimes(output.text));
    },
  );
});
