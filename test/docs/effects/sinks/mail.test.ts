import { buffer } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { expect } from 'vitest';
import { selfSigned } from '../../../support/certificates.ts';
import { listenForTest } from '../../../support/proxy.ts';
import { describePage } from '../../harness/describe-page.ts';
import { logEveryLevel } from '../../harness/drivers.ts';
import { readSample, type SampleText } from '../../harness/sample-text.ts';
import type { Sandbox } from '../../harness/sandbox.ts';

/** Runs the page's sample against a mail server that demands TLS and a password, and returns the mails. */
async function mailsOf(app: Sandbox, sample: SampleText, after: string) {
  const mails: { login: unknown; to: string[]; text: string }[] = [];
  const identity = selfSigned();
  const { server } = new SMTPServer({
    ...identity,
    secure: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _, done) => done(null, { user: `${username}:${password}` }),
    onData: async (stream, { user, envelope }, done) => {
      const text = String(await buffer(stream))
        .replaceAll('=\r\n', '')
        .replaceAll('\r\n', '\n');
      mails.push({ login: user, to: envelope.rcptTo.map(({ address }) => address), text });
      done();
    },
  }).on('error', () => undefined);
  const { port } = app.allow({ port: await listenForTest(server) });
  app.write({ 'ca.pem': identity.cert });
  const env = {
    NODE_EXTRA_CA_CERTS: 'ca.pem',
    OTEL_SERVICE_NAME: 'booking',
    OTEL_RESOURCE_ATTRIBUTES: 'host.name=web-1',
  };
  await app.run(sample.replace('mail.example.com', `127.0.0.1:${port}`), { env, after });
  return mails;
}

describePage('docs/sinks/mail.md', ({ check, checkInline }) => {
  check('Mail: ts', 'errors are mailed as one digest, over TLS', async (app, sample) => {
    const mails = await mailsOf(app, sample, logEveryLevel('shop'));
    expect(mails).toMatchObject([{ login: 'app:secret', to: ['ops@example.com'] }]);
    expect(new Set(mails[0]!.text.match(/shop (info|warn|error|fatal)/g))).toEqual(
      new Set(['shop error', 'shop fatal']),
    );
  });

  checkInline('Mail', 'the default subject is the one in the table', async (app, section) => {
    const errors = `for (const id of [7, 8, 9]) spanlog.getLogger('shop').error('Charge {id} failed', id);`;
    const [mail] = await mailsOf(app, readSample('docs/sinks/mail.md', 'Mail: ts'), errors);
    expect(mail!.text).toContain(`Subject: ${section.code('[booking]')}\n`);
  });

  check('The digest: text', 'a flood of one error is counted like this, and hides no other', async (app, output) => {
    const flood = `
    for (let ms = 0; ms < 5000; ms++) spanlog.getLogger('shop.db').error('Timeout after {ms} ms', ms);
    spanlog.getLogger('shop').error('Charge failed');`;
    const [mail] = await mailsOf(app, readSample('docs/sinks/mail.md', 'Mail: ts'), flood);
    expect(mail!.text).toContain(output.text);
    expect(mail!.text).toContain('Charge failed');
  });
});
