import { createRequire } from 'node:module';
import { SpanKind } from '@opentelemetry/api';
import type { default as Express, RequestHandler } from 'express';
import { requestLogging } from 'spanlog/express';
import { describe, expect, test } from 'vitest';
import { waitForRequestLogs, expressVersions, registerInMemory, sendRaw, serve } from './support/service.ts';

// This one is held at `router` 2.2, which does not keep a mount's pattern.
const express51 = { version: 5.1, express: createRequire(import.meta.url)('express51') as typeof Express };

describe.each([...expressVersions, express51])('the route, with Express $version', ({ version, express }) => {
  const end: RequestHandler = (_, response) => void response.end();
  const fail: RequestHandler = () => {
    throw new Error('broken');
  };
  const wildcard = version === 4 ? '*' : '*rest';

  const lazy =
    (router: RequestHandler): RequestHandler =>
    (request, response, next) =>
      router(request, response, next);

  function shop() {
    const users = (mergeParams = false) =>
      express.Router({ mergeParams }).get('/', end).get('/users/:id', end).get('/broken/:id', fail);
    return express()
      .set('env', 'test')
      .use(requestLogging())
      .get('/', end)
      .get(['/one/:id', '/uno/:id'], end)
      .get(`/files/${wildcard}`, end)
      .get(/^\/pattern\/\d+$/, end)
      .use('/orgs/:org', users())
      .use('/merged/:org', express.Router({ mergeParams: true }).use('/teams/:team', users(true)))
      .use('/same/:id', express.Router({ mergeParams: true }).use('/inner/:id', users(true)))
      .use('/apps/:app', express().set('env', 'test').use('/teams/:team/teams', users()))
      .use('/pair/:first/:second', users())
      .use('/v:major', users())
      .use('/range/:from-:to', users())
      .use(['/left/:side', '/right/:side'], users())
      .use(
        '/passed/:by',
        express.Router().use((_request, _response, next) => next()),
      )
      .get('/passed/:name/on', end)
      .param('account', (request, _response, next, value) => {
        request.params.account = { id: Number(value) } as never;
        setTimeout(next, 1);
      })
      .param('slug', (request, _response, next, value) => next(void (request.params.slug = value.toUpperCase())))
      .use('/accounts/:account', users())
      .use('/slugs/:slug', users())
      .use(/^\/build-\d+/, users())
      .use(/^\/(en|de)-[a-z]+/, users())
      .use('/myApi', users())
      .use(version === 4 ? '/opt/:language?/docs' : '/opt{/:language}/docs', users())
      .use('/slash/', users())
      .use('/lazy/:group', lazy(express.Router().use('/teams/:team', users())))
      .use('/:first/fixed', users());
  }

  test.each([
    ['/', '/'],
    ['/orgs/acme', '/orgs/:org'],
    ['/orgs/acme/users/7?page=2', '/orgs/:org/users/:id'],
    ['/orgs/acme/broken/7', '/orgs/:org/broken/:id'],
    ['/orgs/orgs/users/users', '/orgs/:org/users/:id'],
    ['/orgs/a%20b%2Fc%25/users/7', '/orgs/:org/users/:id'],
    ['/orgs/o/users/7/', '/orgs/:org/users/:id'],
    ['/merged/acme/teams/red/users/7', '/merged/:org/teams/:team/users/:id'],
    ['/merged/teams/teams/teams/broken/7', '/merged/:org/teams/:team/broken/:id'],
    ['/merged/1/teams/1/users/1', '/merged/:org/teams/:team/users/:id'],
    ['/same/1/inner/1/users/1', '/same/:id/inner/:id/users/:id'],
    ['/apps/a/teams/red/teams/users/7', '/apps/:app/teams/:team/teams/users/:id'],
    ['/apps/a/teams/red/teams/broken/7', '/apps/:app/teams/:team/teams/broken/:id'],
    ['/pair/1/1/users/1', '/pair/:first/:second/users/:id'],
    ['/pair/pair/pair/users/1', '/pair/:first/:second/users/:id'],
    ['/v2/users/7', '/v:major/users/:id'],
    ['/range/1-1/users/7', '/range/:from-:to/users/:id'],
    ['/right/x/users/7', '/right/:side/users/:id'],
    ['/fixed/fixed/users/7', '/:first/fixed/users/:id'],
    ['/passed/x/on', '/passed/:name/on'],
    ['/uno/7', '/one/:id,/uno/:id'],
    ['/files/a/b.txt', `/files/${wildcard}`],
    ['/pattern/12', String.raw`/^\/pattern\/\d+$/`],
    ['/accounts/42/users/7', '/accounts/:account/users/:id'],
    ['/slugs/abc/users/7', '/slugs/:slug/users/:id'],
    ['/build-12/users/7', `${version === 5.1 ? '/*' : String.raw`/^\/build-\d+/`}/users/:id`],
    ['/de-ch/users/7', `${version === 5.1 ? '/*' : String.raw`/^\/(en|de)-[a-z]+/`}/users/:id`],
    ['/myApi/users/7', '/myApi/users/:id'],
    ['/opt/docs/users/7', `${version === 5 ? '/opt{/:language}/docs' : '/opt/docs'}/users/:id`],
    ['/slash/users/7', '/slash/users/:id'],
    ['/lazy/a/teams/b/users/7', '/lazy/:group/teams/:team/users/:id'],
    ['/orgs/acme/nothing', undefined],
    ['/orgs/%E0%A4%A/users/7', undefined],
  ])('%s is %s on the request log and the span', async (path, route) => {
    const { events, spans, warnings } = registerInMemory();
    await sendRaw((await serve(shop())) + path);
    const [line] = await waitForRequestLogs(events);
    expect(line?.get('http.route')).toBe(route);
    expect(line?.get('url.path')).toBe(path.split('?')[0]);
    expect(spans.map((span) => [span.kind, span.name, span.attributes['http.route']])).toEqual([
      [SpanKind.SERVER, route ? `GET ${route}` : 'GET', route],
    ]);
    expect(warnings).toEqual([]);
  });

  test("the client's letter case does not change the route", async () => {
    const { events } = registerInMemory();
    const url = await serve(shop());
    const first = version === 5.1 ? ['/myApi', '/orgs/a'] : ['/MYAPI', '/oRgS/a'];
    for (const path of [...first, '/mYapi', '/ORGS/A']) await sendRaw(url + path);
    const routes = (await waitForRequestLogs(events, 4)).map((line) => line.get('http.route'));
    expect(routes).toEqual(['/myApi', '/orgs/:org', '/myApi', '/orgs/:org']);
  });

  test('the middleware in a sub-app knows the mounts above it, whatever else matches them', async () => {
    const { events } = registerInMemory();
    const inner = express().use('/teams/:team', express.Router().use(requestLogging()).get('/:id', end));
    const app = express().use('/:a/:b/:c/:d', (_request, _response, next) => next());
    await sendRaw(`${await serve(app.use('/orgs/:org', inner))}/orgs/acme/teams/red/7`);
    expect((await waitForRequestLogs(events))[0]?.get('http.route')).toBe('/orgs/:org/teams/:team/:id');
  });

  test('a router that runs without an app has its parameters named', async () => {
    const { events } = registerInMemory();
    const router = express.Router().use(requestLogging()).use('/orgs/:org', express.Router().get('/:id', end));
    await sendRaw(
      `${await serve((request, response) => router(request as never, response as never, () => response.end()))}/orgs/a%20b/7`,
    );
    expect((await waitForRequestLogs(events))[0]?.get('http.route')).toBe('/orgs/:org/:id');
  });

  test('a value that equals a literal segment stays a parameter inside a sub-app', async () => {
    const { events } = registerInMemory();
    const inner = express().use('/:team/teams', express.Router().get('/:id', end));
    await sendRaw(`${await serve(express().use(requestLogging()).use('/:app/apps', inner))}/apps/apps/teams/teams/7`);
    expect((await waitForRequestLogs(events))[0]?.get('http.route')).toBe('/:app/apps/:team/teams/:id');
  });

  test('the middleware on a router alone knows the mount above it', async () => {
    const { events } = registerInMemory();
    const router = express.Router({ mergeParams: true }).use(requestLogging()).get('/users/:id', end);
    await sendRaw(`${await serve(express().use('/orgs/:org', router))}/orgs/acme/users/7`);
    expect((await waitForRequestLogs(events))[0]?.get('http.route')).toBe('/orgs/:org/users/:id');
  });
});
