import { expect } from 'vitest';
import { WebSocket } from 'ws';
import { describePage } from '../../harness/describe-page.ts';
import { registered, serving } from '../../harness/drivers.ts';
import type { Sandbox } from '../../harness/sandbox.ts';

/** Requests each path from a sample that keeps running, and returns the responses and the request logs. */
async function request(app: Sandbox, ...paths: string[]) {
  const address = await app.listening();
  const responses = [];
  for (const path of paths) responses.push(await (await fetch(`http://${address}${path}`)).text());
  const logs = () => app.collector.logs.filter(({ category }) => category === 'http.request');
  await expect.poll(() => logs().at(-1)?.attributes['url.path']).toBe(paths.at(-1));
  return { responses, logs: logs().map(({ attributes }) => attributes) };
}

const orderLog = { 'http.route': '/orders/:id', 'http.response.status_code': 200, correlationId: expect.any(String) };
const onFreePort = `listen(0, '127.0.0.1')`;

describePage('docs/reference/frameworks.md', ({ check }) => {
  check('The request log: text', 'this is the template, and the status decides the level', async (app, template) => {
    const { events } = await app.run(`
    import { requestLogging } from 'spanlog/http';
    ${serving('requestLogging((request, response) => response.writeHead(Number(request.url.slice(1))).end())')}
    await get('/404');
    await get('/503');`);
    const logged = ['http.request', template.text.trimEnd()];
    expect(events.map((event) => [event.SourceContext, event['@mt'], event['@l']])).toEqual([
      [...logged, undefined],
      [...logged, 'Error'],
    ]);
  });

  check('Fastify: ts', 'a request is logged with its route, unless it is skipped', async (app, sample) => {
    app.start(sample, { before: registered, after: `await app.listen({ port: 0, host: '127.0.0.1' })` });
    expect(await request(app, '/health', '/orders/7')).toMatchObject({
      responses: [expect.any(String), '{"id":"7"}'],
      logs: [orderLog],
    });
  });

  check('Fastify: ts', 'the form in the comment does the same', async (app, sample) => {
    const call = sample.find(/await (.*?);/);
    const { events } = await app.run(sample.replace(call, sample.comment(call).replace('or ', '')), {
      before: `const options = { skip: ['/health'] }`,
      after: `await app.inject('/health'); await app.inject('/orders/7');`,
    });
    expect(events).toMatchObject([orderLog]);
  });

  check('Koa: ts', 'a request is logged with the field', async (app, sample) => {
    app.start(sample, { before: registered, after: `app.${onFreePort}` });
    expect(await request(app, '/')).toMatchObject({
      responses: ['ok'],
      logs: [{ client: '127.0.0.1', 'http.response.status_code': 200 }],
    });
  });

  check('Hono: ts', 'a request is logged with its route', async (app, sample) => {
    app.start(sample.replace('port: 3000', `port: 0, hostname: '127.0.0.1'`), { before: registered });
    expect(await request(app, '/orders/7')).toMatchObject({ responses: ['{"id":"7"}'], logs: [orderLog] });
  });

  check('node:http: ts', 'a request is logged with the route that the function gives', async (app, sample) => {
    app.start(sample.replace('listen(3000)', onFreePort), { before: registered });
    const { responses, logs } = await request(app, '/orders/7', '/other');
    expect(responses).toEqual(['ok', 'ok']);
    expect(logs).toMatchObject([orderLog, { 'url.path': '/other' }]);
    expect(logs[1]).not.toHaveProperty(['http.route']);
  });

  check('WebSockets: ts', "the upgrade is logged, and a message's line has its ID", async (app, sample) => {
    app.start(sample.replace('listen(3000)', onFreePort), { before: registered });
    const client = new WebSocket(`ws://${await app.listening()}/chat`, { headers: { 'X-Correlation-ID': 'c-1' } });
    client.on('error', () => undefined).on('open', () => client.send('hello'));
    await expect.poll(() => app.collector.logs.length).toBe(2);
    client.terminate();
    expect(app.collector.logs.toSorted((first, second) => first.category.localeCompare(second.category))).toMatchObject(
      [
        { body: 'Received', attributes: { correlationId: 'c-1' } },
        { attributes: { correlationId: 'c-1', 'url.path': '/chat', 'http.response.status_code': 101 } },
      ],
    );
  });

  check('NestJS: ts', "a request is logged, and so are the lines of Nest's logger", async (app, sample) => {
    app.start(sample.replace('listen(3000)', onFreePort), {
      before: registered,
      after: `
      import { Controller, Get, Logger, Module } from '@nestjs/common';
      class Orders { find() { new Logger('Orders').log('Finding'); return 'found'; } }
      class Shop {}
      Get(':id')(Orders.prototype, 'find', Object.getOwnPropertyDescriptor(Orders.prototype, 'find'));
      Controller('orders')(Orders);
      Module({ controllers: [Orders] })(Shop);
      await bootstrap(Shop);`,
    });
    const { responses, logs } = await request(app, '/orders/7');
    expect({ responses, logs }).toMatchObject({ responses: ['found'], logs: [orderLog] });
    expect(app.collector.logs.at(-2)).toMatchObject({
      body: 'Finding',
      category: 'Orders',
      attributes: { correlationId: logs[0].correlationId },
    });
  });
});
