import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { addToScope, withScope, withSpan } from 'spanlog';
import { errorLogging, requestLogging } from 'spanlog/express';
import { describe, expect, test } from 'vitest';
import { runProgram } from '../support/program.ts';
import { frameworks } from './support/frameworks.ts';
import { registerInMemory, sendRaw, serve, waitForRequestLogs } from './support/service.ts';

const fail = (thrown: unknown = new Error('broken')): never => {
  throw thrown;
};
const failAfter = (delayMs: number, thrown?: unknown) => sleep(delayMs).then(() => fail(thrown));
const inAcme = <Result>(run: () => Result) => withScope({ tenant: 'acme' }, run);

/** Returns the tenant of the error's line and of the request log. */
async function tenantsOf(listener: Parameters<typeof serve>[0], events: ReturnType<typeof registerInMemory>['events']) {
  await sendRaw(await serve(listener));
  await waitForRequestLogs(events);
  return events.map((event) => [event.level, event.get('tenant')]);
}
const both = (tenant: string | undefined) => [
  ['error', tenant],
  ['error', tenant],
];

describe.each(frameworks)('in $name, both error lines have the scope', ({ app }) => {
  test.each([
    ['of a throw', () => inAcme(fail)],
    ['of a rejection', () => inAcme(() => failAfter(1))],
  ])('%s', async (_, handle) => {
    const { events } = registerInMemory();
    expect(await tenantsOf(await app({}, handle), events)).toEqual(both('acme'));
  });
});

test.each<[string, () => unknown, string | undefined]>([
  [
    'the innermost of nested scopes',
    () => withScope({ tenant: 'outer' }, async () => inAcme(() => failAfter(1))),
    'acme',
  ],
  ['a scope around a span', () => inAcme(() => withSpan('work', () => failAfter(1))), 'acme'],
  [
    'a scope whose error is rethrown later',
    () => inAcme(() => failAfter(1)).catch((error) => failAfter(5, error)),
    'acme',
  ],
  ['a thrown string', () => inAcme(() => failAfter(1, 'timeout')), 'acme'],
  [
    'the one of many parallel scopes whose error it is, although their errors look alike',
    () => {
      const errors = [0, 1, 2].map(() => new Error('broken'));
      const all = errors.map((error, index) => withScope({ tenant: `t${index}` }, () => failAfter(1, error)));
      return Promise.allSettled(all).then(() => fail(errors[1]));
    },
    't1',
  ],
  [
    'the scope of the throw, and not what another scope added',
    async () => (withScope({}, () => addToScope({ tenant: 'earlier' })), inAcme(fail)),
    'acme',
  ],
  ['no scope that succeeded', () => inAcme(() => sleep(1)).then(() => fail()), undefined],
  ['no scope whose error was handled', () => inAcme(() => failAfter(1)).catch(() => fail()), undefined],
  ['no scope that only returned the error', () => inAcme(async () => new Error('broken')).then(fail), undefined],
  [
    'neither of two scopes that share one failed call',
    () => {
      const shared = failAfter(1);
      return Promise.all(['a', 'b'].map((tenant) => withScope({ tenant }, async () => await shared)));
    },
    undefined,
  ],
])('the error lines have %s', async (_, handle, tenant) => {
  const { events } = registerInMemory();
  const app = express()
    .set('env', 'test')
    .use(requestLogging(), async () => void (await handle()), errorLogging());
  expect(await tenantsOf(app, events)).toEqual(both(tenant));
});

test('the request log has the scope that middleware opened around the failing route', async () => {
  const { events } = registerInMemory();
  const app = express().set('env', 'test').use(requestLogging());
  app.use(
    (_request, _response, next) => inAcme(next),
    () => failAfter(1),
    errorLogging(),
  );
  expect(await tenantsOf(app, events)).toEqual(both('acme'));
});

test('a scope in a request changes neither its promise, nor its error, nor what is unhandled', async () => {
  const { stdout, stderr } = await runProgram(`
    import { once } from 'node:events';
    import express from 'express';
    import { configure, withScope } from 'spanlog';
    import { errorLogging, requestLogging } from 'spanlog/express';
    configure({ sinks: [] });
    process.on('unhandledRejection', (reason) => console.log('unhandled', reason));
    const error = new Error('broken');
    const app = express().use(requestLogging(), () => {
      const handled = Promise.reject('handled');
      handled.catch(() => {});
      console.log(withScope({}, () => handled) === handled);
      withScope({}, () => Promise.reject('ignored'));
      return withScope({}, () => Promise.reject(error));
    }, errorLogging(), (error, request, response, next) => response.end());
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    await fetch('http://127.0.0.1:' + server.address().port);
    server.close().closeAllConnections();
    console.log(Reflect.ownKeys(error).length);`);
  expect(stdout, stderr).toBe('true\nunhandled ignored\n2\n');
});
