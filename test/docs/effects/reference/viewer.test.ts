import { expect } from 'vitest';
import { messages, runningViewer } from '../../../viewer/running-viewer.ts';
import { describePage } from '../../harness/describe-page.ts';
import { registered } from '../../harness/drivers.ts';

describePage('docs/reference/viewer.md', ({ checkInline }) => {
  checkInline('Searching', 'each search finds what its row describes', async (app, section) => {
    const { url } = await runningViewer();
    app.allow({ port: Number(new URL(url).port) });
    const logAs = (service: string, calls: string) =>
      app.run(`${registered} const log = spanlog.getLogger('api'); ${calls}`, {
        env: { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_SERVICE_NAME: service },
      });
    await logAs('hotels', `log.info('No room left', { city: 'Atlantis' }); log.info('Room with no view');`);
    await logAs(
      'cars',
      `log.warn('Slow', { elapsedMs: 101 }); log.warn('Fast', { elapsedMs: 100 }); log.info('Atlantis', { elapsedMs: 900 });`,
    );
    const rows = section.eachRow({
      'room atlantis': ['No room left'],
      '"no room"': ['No room left'],
      "@l >= 'warn' and elapsedMs > 100": ['Slow'],
      "service.name = 'hotels'": ['Room with no view', 'No room left'],
    });
    for (const [{ key }, found] of rows) expect(await messages(url, { q: key }), key).toEqual(found);
  });
});
