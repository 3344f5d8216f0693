import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { rendered } from '../../harness/drivers.ts';

describePage('docs/reference/redaction.md', ({ check }) => {
  check('Redaction: ts', 'each message is the one in its comment', async (app, sample) => {
    const { events, stdout } = await app.run(sample, { before: rendered });
    expect(events.map((event) => event['@m'])).toEqual([sample.comment('{password}'), sample.comment('{url}')]);
    expect(stdout).not.toMatch(/hunter2|token=abc/);
  });

  check('Options: ts', 'the keys and the pattern are hashed, under the key in the variable', async (app, sample) => {
    const after = `spanlog.getLogger('shop').info('Paid', {
    ssn: '078', user: { email: 'ada@example.com' }, email: 'kept@example.com', 'x-internal-id': '078', note: 'Card 4111 1111 1111 1111.',
  })`;
    const eventWith = async (key: string) =>
      (await app.run(sample, { after, env: { LOG_HASH_KEY: key.repeat(32) } })).events[0];
    const [event, other] = [await eventWith('a'), await eventWith('b')];
    const hash = expect.stringMatching(/^\[hash:\w+\]$/);
    expect(event).toMatchObject({
      ssn: hash,
      user: { email: hash },
      email: 'kept@example.com',
      'x-internal-id': event.ssn,
      note: expect.stringMatching(/^Card \[hash:\w+\]\.$/),
    });
    expect(other.ssn).not.toBe(event.ssn);
  });
});
