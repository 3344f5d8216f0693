import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { rendered } from '../../harness/drivers.ts';

describePage('docs/reference/events.md', ({ checkInline }) => {
  checkInline('Templates', 'each row gives its message and its properties', async (app, { rows }) => {
    const calls = rows.map(
      ({ cells: [template, values] }) => `log.info(${JSON.stringify(template![0])}, ${values![0]});`,
    );
    const { reported } = await app.run(`
    spanlog.configure({ sinks: [{ write: ({ message, properties }) => report([message.trimStart(), Object.keys(properties)]) }] });
    const log = spanlog.getLogger('shop');
    ${calls.join('')}`);
    expect(rows).not.toEqual([]);
    expect(reported).toEqual(rows.map(({ cells: [, , message, properties] }) => [message![0], properties]));
  });

  checkInline('Call forms', 'each call gives its message and its properties', async (app, section) => {
    // The second table has only two columns.
    const rows = section.rows.filter(({ cells }) => cells.length === 3);
    const { reported } = await app.run(`
    spanlog.configure({ sinks: [{ write: ({ message, properties }) => report([message, Object.keys(properties)]) }] });
    const [log, thrown, value] = [spanlog.getLogger('shop'), 'timeout', 'hunter2'];
    ${rows.map(({ cells: [call] }) => `${call![0]};`).join('')}`);
    expect(rows).not.toEqual([]);
    expect(reported).toEqual(rows.map(({ cells: [, message, properties] }) => [message![0], properties]));
  });

  checkInline('Templates', 'a format leaves the value a number, and a width pads on the left', async (app, section) => {
    const { events } = await app.run(
      `${rendered} spanlog.getLogger('shop').info('${section.code('{total')}|${section.code('{n,')}', 1.5, 7);`,
    );
    expect(events).toMatchObject([{ '@m': '1.50| 07', total: 1.5, n: 7 }]);
  });
});
