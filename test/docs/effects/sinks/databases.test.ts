import { expect } from 'vitest';
import { startSocketServer } from '../../../support/socket-server.ts';
import { describePage } from '../../harness/describe-page.ts';
import { clockAt, minutesAgo } from '../../harness/drivers.ts';
import { hasSqlite, installSqlite, querySqlite } from '../../../support/sqlite-driver.ts';

describePage('docs/sinks/databases.md', ({ check }) => {
  check(
    ['Databases: ts', 'Reading back: ts'],
    'events become rows, old rows are deleted, and every page of warnings is read',
    async (app, write, read) => {
      installSqlite(app.folder);
      // Some versions of Node warn that node:sqlite is experimental.
      const env = { NODE_NO_WARNINGS: '1' };
      const logAt = (daysAgo: number) =>
        `${clockAt(minutesAgo(daysAgo * 24 * 60))} spanlog.getLogger('shop').info('${daysAgo} days old');`;
      await app.run(write, { env, after: logAt(31) + logAt(29) });
      await app.run(write, {
        env,
        after: `for (let id = 0; id < 1001; id++) spanlog.getLogger('shop').warn('Order {id}', id);`,
      });
      expect(querySqlite(app.path('logs/app.db'), `select message from logs where level = 'info'`)).toEqual([
        { message: '29 days old' },
      ]);

      const { stdout } = await app.run(read, { env });
      expect(stdout.trimEnd().split('\n')).toEqual(
        Array.from({ length: 1001 }, (_, id) => `Order ${id} { id: ${id} }`),
      );
    },
    { skip: !hasSqlite },
  );

  // test/backends/manual.test.ts runs this sample against PostgreSQL.
  check('Extra columns: ts', 'the table gets the three columns, with the types for PostgreSQL', async (app, sample) => {
    const server = app.allow(await startSocketServer('tcp'));
    const local = sample
      .replace('@db/', `@127.0.0.1:${server.port}/`)
      .replace('databaseSink({', 'const sink = databaseSink({');
    const { reported } = await app.run(local, { after: 'report((await sink.toDiagnostics()).sql.create)' });
    expect(String(reported)).toMatch(/"tenant" varchar\(40\), "status" bigint, "total" numeric\(12, ?2\)/);
  });
});
