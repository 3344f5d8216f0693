import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { requestLogging } from 'spanlog/http';
import { expect, test } from 'vitest';
import { registerInMemory, serve, waitForRequestLogs } from './support/service.ts';

const large = Buffer.alloc(32 * 1024 * 1024);

/** No handler ends its response, so the client always leaves first, once it has read `wanted` bytes of the body. */
test.each<[string, (response: ServerResponse) => void, wanted: number, isAborted: boolean]>([
  ['setHeader', (response) => response.setHeader('Content-Length', 4).write('abcd'), 4, false],
  ['writeHead', (response) => response.writeHead(206, ['content-length', '4']).write('abcd'), 4, false],
  [
    'several chunks in several encodings',
    (response) => {
      response.setHeader('Content-Length', 7).write('é');
      response.write('616263', 'hex', () => response.write(new Uint8Array(2), () => undefined));
    },
    7,
    false,
  ],
  ['a large body', (response) => response.setHeader('Content-Length', large.length).write(large), large.length, false],
  ['a body that lacks one byte', (response) => response.setHeader('Content-Length', 5).write('abcd'), 4, true],
  [
    'a body that is still being sent',
    (response) => response.setHeader('Content-Length', large.length).write(large),
    1,
    true,
  ],
  ['a chunked body', (response) => response.write('abcd'), 4, true],
])('a client that leaves a download: %s', async (_, handle, wanted, isAborted) => {
  const { events } = registerInMemory();
  const url = await serve(requestLogging((_request, response) => handle(response)));
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  socket.write('GET / HTTP/1.1\r\nHost: x\r\n\r\n');
  let received: number | undefined;
  socket.on('data', (chunk) => {
    received = received === undefined ? chunk.length - chunk.indexOf('\r\n\r\n') - 4 : received + chunk.length;
    if (received >= wanted) socket.destroy();
  });
  await once(socket, 'close');
  const [line] = await waitForRequestLogs(events);
  expect([line?.level, line?.get('aborted')]).toEqual(isAborted ? ['warn', true] : ['info', undefined]);
});
