import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { clockAt, rendered, serving } from '../../harness/drivers.ts';
import { keptBy } from '../../harness/filtering.ts';
import type { Sandbox } from '../../harness/sandbox.ts';

/** Logs one event with a value of each kind. */
const richEvent = `
  ${clockAt('2025-05-15T13:12:11.789Z')}
  class Order { Total = 12.5; }
  const error = Object.assign(new TypeError('declined', { cause: new Error('expired') }), { code: 'E1' });
  const { late } = spanlog.defineEvents('shop.orders', { late: { id: 42, level: 'warn', template: 'Hello {Name} {Count:00}' } });
  const traceparent = '00-${'ab'.repeat(16)}-${'cd'.repeat(8)}-01';
  const properties = {
    'any name': 1, a: { 'b.c': 2 }, Others: [3, 4], User: { Id: 5, Email: 'a@b' }, Nothing: null, Order: new Order(),
  };
  spanlog.withExtractedContext({ traceparent }, () => spanlog.withScope(properties, () => late(error, 'Ada', 7)));`;

/** Checks that the rich event matches each of `matching`, and none of `others`. */
async function expectMatches(app: Sandbox, matching: string[], others: string[] = []): Promise<void> {
  // The last filter shows that a sink can stay empty.
  const filters = [...matching, ...others, 'false'];
  const kept = await keptBy(app, filters, richEvent);
  expect(filters.filter((_, index) => kept[index]!.length > 0)).toEqual(matching);
}

/** Serves these paths behind `requestLogging`. Each logs `Serving`, `/broken` fails, and `/slow` takes over a second. */
const requests = (...paths: string[]) => `
  const { requestLogging } = await import('spanlog/http');
  const handle = (request, response) => {
    log.info('Serving {path}', request.url);
    response.statusCode = request.url === '/broken' ? 500 : 200;
    setTimeout(() => response.end(), request.url === '/slow' ? 1100 : 0);
  };
  ${serving(`requestLogging(handle, { template: 'Served {url.path}' })`)}
  for (const path of ${JSON.stringify(paths)}) await get(path);`;

describePage('docs/reference/filters.md', ({ check, checkInline }) => {
  check(
    'Filters: sql',
    'the expressions on levels, order lines and errors keep what they describe',
    async (app, sample) => {
      const [level, , , lines, error] = sample.lines(5).map(({ text }) => text);
      const kept = await keptBy(
        app,
        [level, lines, error],
        `
    log.warn('Shop warning');
    spanlog.getLogger('shopping').warn('Other warning');
    log.info('One dear line', { Order: { Lines: [{ Price: 5 }, { Price: 101 }] } });
    log.info('Cheap lines', { Order: { Lines: [{ Price: 100 }] } });
    ${clockAt('2025-05-15T12:59Z')} log.info(new Error('declined'), 'Early error');
    ${clockAt('2025-05-15T13:01Z')} log.info(new Error('declined'), 'Late error');`,
      );
      expect(kept).toEqual([['Shop warning'], ['One dear line'], ['Late error']]);
    },
  );

  check(
    'Filters: sql',
    'the expression on the status and Elapsed keeps failed and slow requests',
    async (app, sample) => {
      const kept = await keptBy(app, [sample.lines(5)[1].text], requests('/fast', '/broken', '/slow'));
      expect(kept).toEqual([['Served /broken', 'Served /slow']]);
    },
  );

  check('Filters: sql', 'the expression on RequestPath drops every line of a health check', async (app, sample) => {
    const kept = await keptBy(app, [sample.lines(5)[2].text], requests('/health', '/Health/ready', '/orders'));
    expect(kept).toEqual([['Serving /orders', 'Served /orders']]);
  });

  checkInline('Filters', 'a misspelt function is rejected with this message', async (app, section) => {
    const { stdout } = await app.run(
      `try { spanlog.configure({ filter: "a and StartWith(b, 'c')" }); } catch (error) { console.log(error.message); }`,
    );
    expect(stdout).toContain(section.code('Unknown function'));
  });

  checkInline('Reading the event', 'each name has its value', async (app, section) => {
    // Each function takes one spelling from the row, and returns an expression that must be true.
    const cases: Record<string, (name: string) => string> = {
      Name: (name) => `${name} = ${name === 'Name' ? "'Ada'" : 1}`,
      'a.b.c': (name) => `${name} = 2`,
      SourceContext: (name) => `${name} = 'shop.orders'`,
      EventId: (name) => `${name} = {Id: 42, Name: 'late'} and ${name} = 42`,
      '@l': (name) => `Concat(${name}, '') = 'Warning'`,
      '@m': (name) => `${name} = 'Hello Ada 07'`,
      '@mt': (name) => `${name} = 'Hello {Name} {Count:00}'`,
      '@x': (name) =>
        `${name}.type = 'TypeError' and ${name}.cause.message = 'expired' and ${name}.code = 'E1' and ${name} like '%expired%'`,
      '@t': (name) => `${name} = '2025-05-15T13:12:11.789Z'`,
      '@tr': (name) => `${name} = '${/^@t/i.test(name) ? 'ab'.repeat(16) : 'cd'.repeat(8)}'`,
      '@i': (name) => `${name} = 0x${hash}`,
      '@r': (name) => `${name} = ['07']`,
      '@p': (name) => `${name}.User.Id = 5`,
    };
    const hash = (await app.run(rendered + richEvent)).events[0]['@i'];
    await expectMatches(
      app,
      section.eachRow(cases).flatMap(([{ cells }, expression]) => cells[0]!.map(expression)),
    );
  });

  checkInline(
    'Reading the event',
    'levels are compared by severity, and times in milliseconds',
    async (app, section) => {
      const filters = ["@l = '", '@l in', '@l >=', '@t >'].map((start) => section.code(start));
      const kept = await keptBy(
        app,
        filters,
        `
    for (const level of ['info', 'warn', 'error']) log.write(level, level);
    // An event of two minutes ago: the clock is right again when the filter reads it.
    const now = Date.now;
    Date.now = () => (Date.now = now)() - 120_000;
    log.fatal('fatal');`,
      );
      expect(kept).toEqual([['error'], ['warn', 'fatal'], ['warn', 'error', 'fatal'], ['info', 'warn', 'error']]);
    },
  );

  checkInline(
    'Values',
    'each literal has its value, and a missing property compares as stated',
    async (app, section) => {
      const values = {
        Text: ["Concat('p', 'ie')", "Replace('isn-t', '-', '''')"],
        Number: ['3 * 4', '0 - 1 / 2', '1000', '12648430'],
        Others: ['(1 = 1)', '(1 = 2)', 'Nothing'],
        Array: ["[1, 'two', 3, 4]"],
        Object: ["{a: 1, 'b c': 2, Name: 'Ada', Id: 5}"],
      };
      const literals = section
        .eachRow(values)
        .flatMap(([{ cells }, same]) => cells[1]!.map((literal, index) => `${literal} = ${same[index]}`));
      await expectMatches(
        app,
        [
          ...literals,
          ...['0.1 +', 'not Status', 'Status is'].map((start) => section.code(start)),
          `not IsDefined(${section.code('constructor')})`,
        ],
        ['Status =', 'Status <>'].map((start) => section.code(start)),
      );
    },
  );

  checkInline('Operators', '`ci` ignores case', async (app, section) => {
    const examples = ['Name =', 'StartsWith('].map((start) => section.code(start));
    await expectMatches(
      app,
      examples,
      examples.map((example) => example.replace(/ ci$/, '')),
    );
  });

  checkInline('Functions', 'each function gives the result that its row describes', async (app, section) => {
    const rows = section.eachRow({
      'Coalesce(a, b, …)': ['Coalesce(Missing, Nothing, 3, 4) = 3'],
      'Concat(s, t, …)': ["Concat(Name, '-', 'x') = 'Ada-x'"],
      'Contains(s, t)': [
        "Contains(Name, 'd')",
        "StartsWith(Name, 'A') and not StartsWith(Name, 'd')",
        "EndsWith(Name, 'a') and not EndsWith(Name, 'd')",
      ],
      'IndexOf(s, t)': ["IndexOf('abab', 'b') = 1 and IndexOf('a', 'b') = -1", "LastIndexOf('abab', 'b') = 3"],
      "IsMatch(s, 'regex')": [
        "IsMatch(Name, '^A.a$')",
        "IndexOfMatch(Name, '[a-z]') = 1 and IndexOfMatch(Name, '[0-9]') = -1",
      ],
      'ElementAt(x, key)': ["ElementAt(Others, 1) = 4 and ElementAt(User, 'id') ci = 5"],
      'Inspect(error, [deep])': [
        "Inspect(@x).Message = 'declined' and Inspect(@x).code = 'E1' and IsDefined(Inspect(@x).StackTrace) and Inspect(@x, true).InnerException.Message = 'expired'",
      ],
      'IsDefined(x)': ['IsDefined(Nothing) and not IsDefined(Missing)'],
      'Length(x)': ['Length(Name) = 3 and Length(Others) = 2'],
      'Nest(object)': ["Nest({'a.b': 1}) = {a: {b: 1}}"],
      'Now()': [
        "TypeOf(Now()) = 'System.DateTimeOffset' and Now() >= @t",
        "UtcDateTime('2025-05-15T15:12:11.789+02:00') = @t",
      ],
      'Replace(s, old, new)': ["Replace('abab', 'a', 'x') = 'xbxb'"],
      'Round(n, [places])': ['Round(2.5) = 2 and Round(3.5) = 4 and Round(1.26, 1) = 1.3'],
      'Substring(s, start, [length])': [
        "Substring(Name, 1) = 'da' and Substring(Name, 1, 1) = 'd' and not IsDefined(Substring(Name, 9))",
      ],
      'TagOf(object)': ["TagOf(Order) = 'Order' and TagOf(User) = null"],
      'ToString(x, [format])': ["ToString(Order.Total, '0.00') = '12.50' and ToString(@t, 'yyyy') = '2025'"],
      'TypeOf(x)': [
        "[TypeOf(Missing), TypeOf(Nothing), TypeOf(Others), TypeOf(User), TypeOf(@x), TypeOf(1)] = ['undefined', 'null', 'array', 'object', 'TypeError', 'System.Decimal']",
      ],
      'Undefined()': ['not IsDefined(Undefined())'],
    });
    for (const [{ cells }, examples] of rows)
      expect(examples).toEqual(cells[0]!.map((call) => expect.stringContaining(call.replace(/\(.*/, '('))));
    await expectMatches(
      app,
      rows.flatMap(([, examples]) => examples),
    );
  });

  checkInline('Regular expressions', 'the pattern that would backtrack ends on a long text', async (app, section) => {
    const program = `log.info('Without b', { Text: 'a'.repeat(500) }); log.info('With b', { Text: 'a'.repeat(500) + 'b' });`;
    expect(await keptBy(app, [`IsMatch(Text, '${section.code('(a+)')}')`], program)).toEqual([['With b']]);
  });

  checkInline(
    'Differences from Serilog.Expressions',
    '`not` binds as in SQL, and EventId compares with a number',
    async (app, section) => {
      await expectMatches(
        app,
        ['not a', 'not (a', 'EventId ='].map((start) => section.code(start)),
        [section.code('(not a)')],
      );
    },
  );
});
