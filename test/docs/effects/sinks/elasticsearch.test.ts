import { expect } from 'vitest';
import { startBulkService } from '../../../sinks/web/mock-services.ts';
import { describePage } from '../../harness/describe-page.ts';
import { clockAt, templates } from '../../harness/drivers.ts';

describePage('docs/sinks/elasticsearch.md', ({ check }) => {
  check(
    'Elasticsearch and OpenSearch: ts',
    'it installs the template, fills the index of the day, and keeps what is refused',
    async (app, sample) => {
      const cluster = app.allow(await startBulkService(({ message }) => (message === 'Refused' ? 400 : 201)));
      const { stderr } = await app.run(sample.replace('https://search.example.com:9200', cluster.url), {
        env: { ELASTIC_API_KEY: 'a2V5' },
        after: `${clockAt('2026-03-01T09:30Z')} for (const text of ['Taken', 'Refused']) spanlog.getLogger('shop').info(text);`,
        allowStderr: true,
      });
      const headers = { authorization: 'ApiKey a2V5' };
      expect(cluster.requests).toMatchObject([
        { path: expect.stringContaining('/_index_template/'), headers },
        { method: 'POST', headers },
      ]);
      expect(cluster).toMatchObject({ indices: ['shop-2026.03.01'], events: [{ message: 'Taken' }] });
      expect(templates(app.events('logs/refused.log'))).toEqual(['Refused']);
      expect(stderr).toContain('mapper_parsing_exception');
    },
  );
});
