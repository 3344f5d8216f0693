import { expect } from 'vitest';
import { startCollector } from '../../../support/collector.ts';
import { describePage } from '../../harness/describe-page.ts';

describePage('docs/sinks/otlp.md', ({ check }) => {
  check('OTLP: ts', 'logs and spans go to that endpoint as gzipped protobuf', async (app, sample) => {
    const collector = app.allow(await startCollector());
    await app.run(sample.replace('https://otel.example.com', collector.url), {
      after: `spanlog.withSpan('quote', () => spanlog.getLogger('shop').info('Quoting'))`,
    });
    const headers = { 'content-type': 'application/x-protobuf', 'content-encoding': 'gzip' };
    const requests = collector.requests.map((request) => ({ ...request, body: String(request.body) }));
    expect(requests.sort((one, other) => one.path.localeCompare(other.path))).toMatchObject([
      { path: '/v1/logs', headers, body: expect.stringContaining('Quoting') },
      { path: '/v1/traces', headers, body: expect.stringContaining('quote') },
    ]);
    expect(app.collector.requests).toEqual([]);
  });
});
