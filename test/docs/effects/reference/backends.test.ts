import { expect } from 'vitest';
import { makeClone } from '../../harness/clone.ts';
import { describePage } from '../../harness/describe-page.ts';

describePage('docs/reference/backends.md', ({ check }) => {
  check(
    'Run it: sh',
    'the booking gets 201 under its ID, from the same services run as processes',
    async (app, sample) => {
      makeClone(app);
      const [, curl] = sample.lines(2);
      await app.startShell('node examples/booking/start.mjs --stay').printed(/Still running/);
      // The booking service starts after the two that it calls.
      const local = curl.replace('127.0.0.1:3000', await app.useCurl(3));
      expect((await app.shell(local)).stdout).toMatch(/^HTTP\/1.1 201 [^]*x-correlation-id: demo-1\r/i);
      const logs = () => app.collector.logs.filter(({ attributes }) => attributes.correlationId === 'demo-1');
      await expect
        .poll(() => new Set(logs().map(({ resource }) => resource['service.name'])))
        .toEqual(new Set(['booking', 'cars', 'hotels']));
      expect((await app.shell(local.replace('Turin', 'Atlantis'))).stdout).toMatch(/^HTTP\/1.1 502 /);
    },
  );
});
