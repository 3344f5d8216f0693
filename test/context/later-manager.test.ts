import { expect, test } from 'vitest';
import { jsonLines, runProgram } from '../support/program.ts';

test("a later SDK's context manager takes over, and scopes that are open stay open", async () => {
  const { stdout, stderr } = await runProgram(`
    import { AsyncLocalStorage } from 'node:async_hooks';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { context, ROOT_CONTEXT } from '@opentelemetry/api';
    import { getLogger, withScope } from 'spanlog';
    import { register } from 'spanlog/instrumentation';
    import { consoleSink } from 'spanlog/sinks';
    const storage = new AsyncLocalStorage();
    const manager = {
      active: () => storage.getStore() ?? ROOT_CONTEXT,
      with: (active, run, receiver, ...values) => storage.run(active, () => run.apply(receiver, values)),
      enable: () => manager,
    };
    const log = (when) => getLogger('app').info(when, { isTheirs: storage.getStore() === context.active() });
    await withScope({ outer: 1 }, async () => {
      register({ sinks: [consoleSink()], sdk: { contextManager: manager } });
      await sleep(1);
      log('open');
      await withScope({ inner: 2 }, () => sleep(1).then(() => log('nested')));
      context.with(ROOT_CONTEXT, () => log('detached'));
    });
    console.log(JSON.stringify({ isSecondAccepted: context.setGlobalContextManager({ ...manager }) }));`);
  expect(stderr).toBe('');
  expect(
    jsonLines(stdout).map(({ outer, inner, isTheirs, isSecondAccepted }) => [
      outer,
      inner,
      isTheirs ?? isSecondAccepted,
    ]),
  ).toEqual([
    [1, undefined, false],
    [1, 2, true],
    [undefined, undefined, true],
    [undefined, undefined, false],
  ]);
});

// The project has one copy of the API, so the globals that an older copy would register are written by hand.
test.each([true, false])(
  "requests keep their scopes beside an older API's globals (manager: %s)",
  async (hasManager) => {
    const { stdout, stderr } = await runProgram(`
    import { AsyncLocalStorage } from 'node:async_hooks';
    import { once } from 'node:events';
    import { ROOT_CONTEXT } from '@opentelemetry/api';
    import express from 'express';
    import { getLogger, withScope } from 'spanlog';
    import { requestLogging } from 'spanlog/express';
    const storage = new AsyncLocalStorage();
    const context = {
      active: () => storage.getStore() ?? ROOT_CONTEXT,
      with: (active, run, receiver, ...values) => storage.run(active, () => run.apply(receiver, values)),
    };
    globalThis[Symbol.for('opentelemetry.js.api.1')] = { version: '1.0.0', ...(${hasManager} && { context }) };
    const app = express().use(requestLogging(), (request, response) =>
      withScope({ user: 'ada' }, () => setTimeout(() => {
        getLogger('app').info('Served', { isShared: storage.getStore() !== undefined });
        response.end();
      })));
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    await fetch('http://127.0.0.1:' + server.address().port, { headers: { 'x-correlation-id': 'c-1' } });
    server.close().closeAllConnections();`);
    expect(jsonLines(stdout)[0], stderr).toMatchObject({ correlationId: 'c-1', user: 'ada', isShared: hasManager });
  },
);
