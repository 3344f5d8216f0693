import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';

describePage('docs/reference/testing.md', ({ check }) => {
  check(
    ['Testing what you log: ts', '`toHaveLogged`: text'],
    'Vitest passes the test, and shows this for a failure',
    async (app, sample, failure) => {
      app.write({
        // With an address as its host, Vite looks up no name.
        'vitest.config.mjs': `export default { server: { host: '127.0.0.1' } };`,
        'order.test.ts': `${sample.text}
      test('a charge fails', async () => {
        const events = await captureLogs(() => getLogger('shop').error(new TypeError('Card declined'), 'Charge {id} failed', 7));
        expect(events).toHaveLogged({ level: 'warn', template: 'Charge {id} failed' });
      });`,
      });
      const { events } = await app.shell('node node_modules/vitest/vitest.mjs run --reporter json', { code: 1 });
      expect(events[0].testResults[0].assertionResults).toMatchObject([
        { status: 'passed' },
        { status: 'failed', failureMessages: [expect.stringContaining(failure.text.trimEnd())] },
      ]);
    },
  );
});
