// Source text that checks put before or after a sample, and readers of what the sample then prints.

/** Starts tracing, for a sample that leaves that to the app. Events and spans go to the sandbox's collector. */
export const registered = `(await import('spanlog/instrumentation')).register();`;

/** Makes the console's JSON lines carry the rendered message, as `@m`. */
export const rendered = `spanlog.configure({ sinks: [sinks.consoleSink({ format: 'clef-rendered' })] });`;

/** Stops the clock at an ISO 8601 time. */
export const clockAt = (time: string) => `Date.now = () => ${Date.parse(time)};`;

/** Logs one event at each level in each category. Its message is the category and the level, as in `shop warn`. */
export const logEveryLevel = (...categories: string[]) => `
  for (const category of ${JSON.stringify(categories)})
    for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal'])
      spanlog.getLogger(category).write(level, category + ' ' + level);`;

/** Returns the lowest level of each category, from the messages of `logEveryLevel`. */
export function lowestLevels(messages: string[]): Record<string, string> {
  return Object.fromEntries(messages.toReversed().map((message) => message.split(' ')));
}

/** Returns the template of each CLEF event. */
export const templates = (events: any[]): string[] => events.map((event) => event['@mt']);

/** Returns the message of each OTLP log record. */
export const bodies = (logs: any[]): string[] => logs.map(({ body }) => body);

/** Joins objects as JSON lines, to be the content of a log file. */
export const asLines = (...events: object[]): string => events.map((event) => `${JSON.stringify(event)}\n`).join('');

/** Returns the time of so many minutes ago, in ISO 8601. */
export const minutesAgo = (minutes: number): string => new Date(Date.now() - minutes * 60_000).toISOString();

/** Serves `app`, or another request listener, on a free port. `get(path, init)` resolves once the response has ended. */
export const serving = (listener = 'app') => `
  const server = process.getBuiltinModule('node:http').createServer(${listener}).listen(0, '127.0.0.1').unref();
  server.maxRequestsPerSocket = 1; // An idle connection would keep the process alive for seconds.
  await new Promise((resolve) => server.once('listening', resolve));
  const get = async (path, init) => {
    const response = await fetch('http://127.0.0.1:' + server.address().port + path, init);
    return { status: response.status, body: await response.text() };
  };`;

/** An app that logs for two tenants in two categories, and prints `ready` once it can be attached to. */
export const busyApp = `
  ${registered}
  setInterval(() => {
    for (const tenant of ['other', 'acme'])
      spanlog.withScope({ tenant }, () => {
        spanlog.getLogger('shop.web').debug('Rendering');
        spanlog.getLogger('shop.db').trace('Parsing');
        spanlog.getLogger('shop.db').debug('Querying');
      });
  }, 20);
  const socket = process.env.TMPDIR + '/spanlog-' + process.getuid() + '/' + process.pid + '.sock';
  while (!process.getBuiltinModule('node:fs').existsSync(socket)) await new Promise((done) => setTimeout(done, 10));
  console.log('ready');`;
