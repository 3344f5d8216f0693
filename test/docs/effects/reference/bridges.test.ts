import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { rendered } from '../../harness/drivers.ts';

describePage('docs/reference/bridges.md', ({ check }) => {
  check('pino: ts', "the line becomes an event, and Spanlog's rules choose the level", async (app, sample) => {
    const { events } = await app.run(sample, {
      after: `logger.trace('Hidden'); spanlog.configure({ level: 'trace' }); logger.trace('Shown');`,
    });
    expect(events).toEqual([
      { '@t': expect.any(String), '@mt': 'Order placed', SourceContext: 'shop', name: 'shop', shard: 3, orderId: 7 },
      expect.objectContaining({ '@mt': 'Shown', '@l': 'Verbose' }),
    ]);
  });

  check('winston: ts', 'the event keeps the error', async (app, sample) => {
    expect((await app.run(sample)).events).toMatchObject([
      {
        '@mt': expect.stringMatching(/^Charge failed/),
        '@l': 'Error',
        SourceContext: 'winston',
        '@x': expect.stringMatching(/^Error: Card declined\n +at /),
      },
    ]);
  });

  check('The console: ts', 'the call becomes an event until the console is restored', async (app, sample) => {
    const { stdout, events } = await app.run(sample, { before: rendered, after: `console.log('Plain')` });
    const property = /`(\w+)`/.exec(sample.comment('console.warn'))![1]!;
    expect(events).toMatchObject([
      { '@m': 'Retrying { attempt: 2 }', '@l': 'Warning', SourceContext: 'console', [property]: 2 },
    ]);
    expect(stdout).toMatch(/\nPlain\n$/);
  });

  check('A pino logger for other libraries: ts', "Fastify's own lines become events", async (app, sample) => {
    const { events } = await app.run(sample, { after: `await app.inject('/missing')` });
    expect(events[0]).toMatchObject({
      '@mt': 'incoming request',
      SourceContext: 'web',
      reqId: 'req-1',
      req: { url: '/missing' },
    });
    expect(events.at(-1)).toMatchObject({ '@mt': 'request completed', res: { statusCode: 404 } });
  });
});
