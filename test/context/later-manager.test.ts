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
