// The samples of the manual that need a real server. test/docs/effects checks all the others.
import { expect, onTestFinished, test } from 'vitest';
import { readSample } from '../docs/harness/sample-text.ts';
import { inSandbox } from '../docs/harness/sandbox.ts';
import { password, startPostgres } from './support/sql-servers.ts';

test('the extra columns of docs/sinks/databases.md are filled in PostgreSQL', async () => {
  const server = await startPostgres();
  onTestFinished(server.remove);
  const sample = readSample('docs/sinks/databases.md', 'Extra columns: ts')
    .replace('app@db/', `app:${encodeURIComponent(password)}@127.0.0.1:${server.port}/`)
    .replace('databaseSink({', 'const sink = databaseSink({');
  await inSandbox(async (app) => {
    app.allow(server);
    await app.run(sample, {
      after: `
        spanlog.configure({ sinks: [sink] });
        const log = spanlog.getLogger('shop');
        log.info('Fits', { tenant: 'acme', 'http.response.status_code': 201, order: { total: 12.5 } });
        log.info('Does not fit', { tenant: 'x'.repeat(50), 'http.response.status_code': 'none' });
        await spanlog.shutdown();`,
    });
  });
  expect(await server.query(`select tenant, status, total from logs where message = 'Fits'`)).toEqual([
    'acme|201|12.50',
  ]);
  expect(
    await server.query(
      `select length(tenant), status is null, length(properties ->> 'tenant') from logs where message <> 'Fits'`,
    ),
  ).toEqual(['40|t|50']);
});
