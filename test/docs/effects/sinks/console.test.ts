import { stripVTControlCharacters } from 'node:util';
import { expect } from 'vitest';
import { hasTerminal } from '../../../support/program.ts';
import { describePage } from '../../harness/describe-page.ts';
import { clockAt, logEveryLevel } from '../../harness/drivers.ts';

const order = `
  ${clockAt('2026-01-05T14:03:07.218Z')}
  spanlog.configure({ sinks: [sinks.consoleSink()] });
  spanlog.getLogger('shop.orders').info('Order {orderId} placed by {customer}', 7, 'ada', { shard: 3 });`;

describePage('docs/sinks/console.md', ({ check }) => {
  check(
    'The console: text',
    'a terminal gets this text',
    async (app, output) => {
      app.save('app.mjs', order);
      app.useProgram('script');
      const { stdout } = await app.shell(`script -qefc 'node app.mjs' /dev/null`, { env: { SHELL: '/bin/sh' } });
      expect(stripVTControlCharacters(stdout).replaceAll('\r', '')).toBe(output.text);
    },
    { skip: !hasTerminal },
  );

  check('The console: text 2', 'a pipe gets this line', async (app, output) => {
    expect((await app.run(order)).stdout).toBe(output.text);
  });

  check('The console: ts', 'a pipe gets text, and errors go to stderr in that colour', async (app, sample) => {
    const { stdout, stderr } = await app.run(sample, {
      after: logEveryLevel('shop'),
      env: { FORCE_COLOR: '1' },
      allowStderr: true,
    });
    expect(stripVTControlCharacters(stdout)).toMatch(/^\S+ INF shop: shop info\n\S+ WRN shop: shop warn\n$/);
    expect(stripVTControlCharacters(stderr)).toMatch(/^\S+ ERR shop: shop error\n\S+ FTL shop: shop fatal\n$/);
    expect(stderr).toContain('\x1b[1;31mERR');
  });

  check(
    'Several processes on one pipe: ts',
    'long lines of three workers stay whole on a pipe that fills up',
    async (app, sample) => {
      app.save('app.mjs', sample, {
        after: `
      if (cluster.isPrimary) for (let worker = 0; worker < 3; worker++) cluster.fork();
      else {
        spanlog.configure();
        for (let line = 0; line < 100; line++) spanlog.getLogger('shop').info('{text}', 'x'.repeat(9000));
        await spanlog.flush();
        cluster.worker.disconnect();
      }`,
      });
      // This reader takes a little at a time, which keeps the pipe full.
      app.useProgram('dd');
      const { stdout } = await app.shell('node app.mjs | dd bs=64 2>/dev/null');
      expect(
        stdout
          .trimEnd()
          .split('\n')
          .map((line) => JSON.parse(line).text.length),
      ).toEqual(Array(300).fill(9000));
    },
  );
});
