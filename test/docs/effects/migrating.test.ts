import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { projectRoot } from '../../support/program.ts';
import { makeClone } from '../harness/clone.ts';
import { describePage } from '../harness/describe-page.ts';
import { bodies } from '../harness/drivers.ts';

/** Applies a diff that has no line numbers. Empty lines separate its hunks, and a hunk that only adds goes on top. */
function patched(source: string, diff: string): string {
  return diff
    .trimEnd()
    .split('\n\n')
    .reduce((text, hunk) => {
      const side = (without: string) =>
        hunk
          .split('\n')
          .flatMap((line) => (line.startsWith(without) ? [] : `${line.slice(1)}\n`))
          .join('');
      expect(text).toContain(side('+'));
      return text.replace(side('+'), () => side('-'));
    }, source);
}

describePage('docs/migrating.md', ({ check }) => {
  check(
    'Keep your existing calls: diff',
    "pino's lines gain the ID and trace, and there is one request log",
    async (app, sample) => {
      expect(sample.text.match(/^\+/gm)).toHaveLength(5);
      app.write({
        'app.mjs': patched(readFileSync(join(projectRoot, 'examples/pino-app/before.mjs'), 'utf8'), sample.text),
      });
      app.startShell('PORT=0 node app.mjs');
      await fetch(`http://${await app.listening()}/stock/tea`, { headers: { 'x-correlation-id': 'c-1' } });
      const { logs, spans } = app.collector;
      await vi.waitFor(() => expect([spans.length, bodies(logs).at(-1)]).toEqual([1, 'request completed']));
      const inRequest = { category: 'shop', traceId: spans[0].traceId, attributes: { correlationId: 'c-1' } };
      expect(logs.slice(1)).toMatchObject([{ body: 'Counting the stock', ...inRequest }, inRequest]);
    },
  );

  check('Keep your existing calls: sh', 'the viewer shows the order as one trace of the shop', async (app, sample) => {
    makeClone(app);
    const [view, node, curl] = sample.lines(3);
    const viewer = app.startShell(view.replace('spanlog view', 'spanlog view --port 0'));
    const [url] = await viewer.printed(/http:\/\/127\.0\.0\.1:\d+(?= )/);
    app.startShell(node, { env: { PORT: '0', OTEL_EXPORTER_OTLP_ENDPOINT: url } });
    await app.shell(curl.replace('127.0.0.1:3000', await app.useCurl(2)));
    await viewer.printed(
      /shop .*POST \/orders\/:item +409[^]*Ordering coffee[^]*GET \/stock\/:item[^]*The order failed/,
    );
  });
});
