import { expect } from 'vitest';
import { startJsonService, startSeq } from '../../../sinks/web/mock-services.ts';
import { describePage } from '../../harness/describe-page.ts';

describePage('docs/sinks/http.md', ({ check }) => {
  check('Web services and Seq: ts', 'both services get the event, each with its credential', async (app, sample) => {
    const [service, seq] = [app.allow(await startJsonService()), app.allow(await startSeq('k-1'))];
    await app.run(sample.replace('https://logs.example.com', service.url).replace('https://seq.example.com', seq.url), {
      env: { LOG_TOKEN: 't-1', SEQ_API_KEY: 'k-1' },
      after: `spanlog.getLogger('shop').info('Order {id}', 7)`,
    });
    expect(service.requests).toMatchObject([{ path: '/in', headers: { authorization: 'Bearer t-1' } }]);
    for (const { events } of [service, seq]) expect(events).toMatchObject([{ '@mt': 'Order {id}', id: 7 }]);
  });
});
