import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { serving } from '../../harness/drivers.ts';

describePage('docs/reference/opentelemetry.md', ({ check }) => {
  check(
    'What register starts: ts',
    'a health check has no server span, and other requests have one',
    async (app, sample) => {
      await app.run(sample, {
        after: `${serving('(request, response) => response.end()')} await get('/health'); await get('/orders');`,
      });
      const pathsOf = (wanted: number) =>
        app.collector.spans
          .filter(({ kind }) => kind === wanted)
          .map(({ attributes }) => attributes['url.path'] ?? attributes['http.target']);
      const [server, client] = [2, 3];
      expect(pathsOf(server)).toEqual(['/orders']);
      expect(pathsOf(client)).toEqual(['/health', '/orders']);
    },
  );
});
