import { rmSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { clockAt } from '../../harness/drivers.ts';
import type { Sandbox } from '../../harness/sandbox.ts';

/** Logs one event through a file sink for each layout, and returns what each one wrote. */
async function written(app: Sandbox, layouts: string[], event: string): Promise<string[]> {
  await app.run(
    `
    ${clockAt('2026-01-05T14:03:07.218Z')}
    const layouts = [${layouts.join(', ')}];
    spanlog.configure({ sinks: layouts.map((layout, index) => sinks.fileSink({ path: 'logs/' + index + '.log', ...layout })) });
    ${event}`,
    { env: { TZ: 'Europe/Rome' } },
  );
  const texts = layouts.map((_, index) => app.read(`logs/${index}.log`).replace(/\n$/, ''));
  rmSync(app.path('logs'), { recursive: true });
  return texts;
}

const declined = `Object.assign(new TypeError('declined'), { stack: 'TypeError: declined\\n    at pay' })`;

const richEvent = `
  const { placed } = spanlog.defineEvents('shop.orders', { placed: { id: 1, template: 'Hi {name} {user}' } });
  spanlog.withExtractedContext({ traceparent: '00-${'ab'.repeat(16)}-${'cd'.repeat(8)}-01' }, () =>
    spanlog.withScope('Cart {cart}', 3, () => placed(${declined}, 'Ada', { id: 5 })));`;

describePage('docs/reference/layouts.md', ({ check, checkInline }) => {
  check(
    'Layouts: ts',
    'an event and its error are written in that layout, and coloured by that theme',
    async (app, sample) => {
      const after = `${clockAt('2026-01-05T14:03:07Z')} spanlog.getLogger('shop').error(${declined}, 'Order {order} of {name}', { id: 7 }, 'ada');`;
      const { stdout } = await app.run(sample, { after, env: { FORCE_COLOR: '1' } });
      expect(stripVTControlCharacters(stdout)).toMatch(
        /^\[14:03:07 ERR\] Order \{"id":7\} of ada\nTypeError: declined\n +at pay\n$/,
      );
      const byDefault = await app.run(sample.replace(", theme: 'code'", ''), { after, env: { FORCE_COLOR: '1' } });
      expect(stdout).not.toBe(byDefault.stdout);
    },
  );

  checkInline('Output templates', 'each hole gives what its row describes', async (app, section) => {
    const rows = section.eachRow<Record<string, unknown>>({
      '{Timestamp:format}': {
        '{Timestamp:HH:mm}': '15:03',
        '{UtcTimestamp:HH:mm}': '14:03',
        '{Timestamp}': '01/05/2026 15:03:07 +01:00',
        '{UtcTimestamp}': '01/05/2026 14:03:07',
      },
      '{Level}': {
        '{Level}': section.code('Information'),
        '{Level:u3} {Level:w4} {Level:t1}': 'INF info I',
        '{Level:u} {Level:w}': 'INFORMATION information',
        '{{{Level,-12}}}': '{Information }',
      },
      '{Level:nlog}': {
        '{Level:nlog} {Level:nlog-u}': 'Info INFO',
        '{Level:dotnet} {Level:dotnet-w}': 'Information information',
      },
      '{Message}': {
        '{Message}': 'Hi "Ada" { id: 5 }',
        '{Message:l}': 'Hi Ada { id: 5 }',
        '{Message:lj}': 'Hi Ada {"id":5}',
        '{Message:lju}': 'HI ADA {"ID":5}',
      },
      '{MessageTemplate}': { '{MessageTemplate}': 'Hi {name} {user}', '{SourceContext:short}': 'orders' },
      '{Exception}': {
        '{Exception}|': expect.stringMatching(/^TypeError: declined\n +at pay\n\|$/),
        '{Exception:text}|': expect.stringMatching(/at pay\|$/),
        '{Exception:message}|{Exception:type}|': 'declined|TypeError|',
      },
      '{Scope:join}': {
        '{Scope:join}': 'Cart 3',
        '{Scope:join-last2-u=/}': 'CART 3',
        '{Scope:join-json}': expect.stringMatching(/^\[.*"Cart 3".*\]$/),
      },
      '{Properties}': {
        '{Properties}': expect.stringMatching(/^\{ (?!.*Ada).*cart: 3.* \}$/),
        '{Properties:j}': expect.stringContaining('"cart":3'),
        '{Properties:pairs}': expect.stringMatching(/name=Ada, .*cart=3/),
      },
      '{SourceContext}': {
        '{SourceContext}': 'shop.orders',
        '{Scope}': '["Cart 3"]',
        '{EventId}': section.code('{ Id:'),
      },
      '{EventId:d}': { '{EventId:d} {EventId:x8}': '1 00000001' },
      '{TraceId}': { '{TraceId}{NewLine}{SpanId}': `${'ab'.repeat(16)}\n${'cd'.repeat(8)}` },
      'Any other name': {
        '{name} {NAME} {name:u} {name:w}': 'Ada Ada ADA ada',
        [section.code('{user.')]: '5',
        '[{missing}]': '[]',
      },
    });
    const expected = Object.assign({}, ...rows.map(([, examples]) => examples));
    const holes = Object.keys(expected);
    const lines = await written(
      app,
      holes.map((outputTemplate) => JSON.stringify({ outputTemplate })),
      richEvent,
    );
    expect(Object.fromEntries(holes.map((hole, index) => [hole, lines[index]]))).toEqual(expected);
  });

  checkInline('Formats', 'the formats give the lines and members that are shown', async (app, section) => {
    const shownFor = (format: string) => section.rows.find(({ key }) => key === format)!.cells[1]!;
    const placed = `spanlog.defineEvents('shop', { placed: { id: 1001, template: 'Order {id} placed' } }).placed`;
    const inCart = (call: string) => `spanlog.withScope('Cart {cart}', 3, () => ${call});`;

    const [simple] = await written(
      app,
      [`{ format: 'simple' }`],
      inCart(`spanlog.withScope({ shard: 'a' }, () => ${placed}(7))`),
    );
    const [heading, scopes] = shownFor('simple');
    expect(simple!.split(/\n +/)).toEqual([heading, scopes, 'Order 7 placed']);

    const [systemd] = await written(app, [`{ format: 'systemd' }`], inCart(`${placed}(7)`));
    expect([systemd]).toEqual(shownFor('systemd'));

    const layouts = [`{ format: 'json' }`, `{ format: ${shownFor('{ json, includeProperties }')[0]} }`];
    const [json, own] = await written(app, layouts, inCart(`${placed}(${declined}, 7)`));
    expect(Object.keys(JSON.parse(json!))).toEqual(shownFor('json'));
    expect(JSON.parse(own!)).toEqual({
      time: expect.stringMatching(/^2026-01-05T14:03:07\.218/),
      error: { type: 'TypeError' },
    });
  });
});
