import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';

/** For each boundary, the code around the row's sender and around its receiver. The sender runs in `send`. */
const boundaries: Record<string, (sender: string, receiver: string) => string> = {
  'A queue, such as Kafka': (sender, receiver) => `
    const value = 'hello';
    const message = send(() => (${sender}));
    ${receiver};`,
  'A worker thread': (sender, receiver) => `
    import { parentPort, Worker } from 'node:worker_threads';
    if (parentPort) parentPort.once('message', (message) => ${receiver});
    else { const worker = new Worker(file); send(() => ${sender}); }`,
  'A child process, for one job': (sender, receiver) => `
    import { fork } from 'node:child_process';
    if (process.send) process.once('message', (message) => ${receiver});
    else { const child = fork(file); send(() => ${sender}); }`,
  'A child process, for its life': (sender, receiver) => `
    import * as processes from 'node:child_process';
    const spawn = (file, options) => processes.spawn(process.execPath, [file, 'child'], options);
    if (process.argv[2] === 'child') ${receiver};
    else send(() => ${sender});`,
};

describePage('docs/reference/propagation.md', ({ checkInline }) => {
  checkInline('Carriers', "each receiver gets its sender's correlation ID", async (app, section) => {
    const before = `
    import { injectContext, withExtractedContext } from 'spanlog';
    const [file, job] = [import.meta.filename, 7];
    const send = (sender) => spanlog.withCorrelationId('c-1', sender);
    const run = () => report(spanlog.getCorrelationId());`;
    for (const [
      {
        key,
        cells: [, sender, receiver],
      },
      program,
    ] of section.eachRow(boundaries))
      expect((await app.run(program(sender![0]!, receiver![0]!), { before })).reported, key).toEqual(['c-1']);
  });
});
