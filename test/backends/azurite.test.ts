import { createRequire } from 'node:module';
import { join } from 'node:path';
import { flush, getLogger, getStats } from 'spanlog';
import { azureBlobSink, type AzureBlobSinkOptions } from 'spanlog/sinks';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { conforms } from '../support/conforms.ts';
import { collectEvents } from '../support/events.ts';
import { runProgram } from '../support/program.ts';
import { azurePackages } from './support/downloads.ts';
import { startAzurite, type WebServer } from './support/web-servers.ts';

let server: WebServer;
/** Microsoft's own client, which the tests use to read blobs and to create signatures. */
let account: any;
let sdk: any;
let endpoint: string;
let withKey: string;

beforeAll(async () => {
  server = await startAzurite();
  const load = createRequire(join(await azurePackages(), 'any.js'));
  const { EMULATOR_ACCOUNT_KEY_STR } = load('azurite/dist/src/blob/utils/constants.js');
  endpoint = `${server.url}/devstoreaccount1`;
  withKey = `DefaultEndpointsProtocol=http;AccountName=devstoreaccount1;AccountKey=${EMULATOR_ACCOUNT_KEY_STR};BlobEndpoint=${endpoint};`;
  sdk = load('@azure/storage-blob');
  account = sdk.BlobServiceClient.fromConnectionString(withKey);
});
afterAll(() => server?.remove());

/** Returns the text of each append blob, by name. */
async function blobsIn(name: string): Promise<Record<string, string>> {
  const container = account.getContainerClient(name);
  const texts: Record<string, string> = {};
  for await (const blob of container.listBlobsFlat()) {
    if (blob.properties.blobType !== 'AppendBlob') continue;
    texts[blob.name] = `${await container.getBlobClient(blob.name).downloadToBuffer()}`;
  }
  return texts;
}

/** Logs each message as a separate batch, under a new configuration, and returns the self-log messages. */
async function write(options: AzureBlobSinkOptions, ...messages: string[]): Promise<string[]> {
  const sink = azureBlobSink({ blobName: 'log.txt', outputTemplate: '{Message:l}', ...options });
  const { warnings } = collectEvents({ sinks: [sink] });
  for (const message of messages) {
    getLogger().info(message);
    await flush();
  }
  return warnings;
}

let trials = 0;
conforms('azureBlobSink, with a restart', () => {
  const container = `trial-${trials++}`;
  return {
    sink: azureBlobSink({ connectionString: withKey, container }),
    received: async () =>
      Object.values(await blobsIn(container))
        .join('')
        .split('\n')
        .slice(0, -1),
    outage: server.outage,
  };
});

test('UseDevelopmentStorage signs as the emulator, for a name with a date and odd characters', async () => {
  const connectionString = `UseDevelopmentStorage=true;DevelopmentStorageProxyUri=${server.url}`;
  const blobName = "{yyyy}-{MM}-{dd}/a b+%41#?&'é😀.txt";
  expect(await write({ connectionString, container: 'dev', blobName }, 'one', 'two 😀')).toEqual([]);
  expect(Object.entries(await blobsIn('dev'))).toEqual([
    [expect.stringMatching(/^20\d\d-\d\d-\d\d\/a b\+%41#\?&'é😀\.txt$/), 'one\ntwo 😀\n'],
  ]);
});

test("an account's signature creates the container, and a container's appends to it", async () => {
  const expiresOn = new Date(Date.now() + 3_600_000);
  const { search } = new URL(account.generateAccountSasUrl(expiresOn, sdk.AccountSASPermissions.parse('rwac'), 'co'));
  const connectionString = `BlobEndpoint=${endpoint};SharedAccessSignature=${search.slice(1)}`;
  expect(await write({ connectionString, container: 'signed' }, 'account')).toEqual([]);
  const permissions = sdk.ContainerSASPermissions.parse('a');
  const url = await account.getContainerClient('signed').generateSasUrl({ expiresOn, permissions });
  expect(await write({ connectionString: url }, 'container')).toEqual([]);
  expect(await blobsIn('signed')).toEqual({ 'log.txt': 'account\ncontainer\n' });
});

test('a later process continues where the first stopped, and skips full blobs and blobs of another type', async () => {
  const options = { connectionString: withKey, container: 'rolled', maxBytes: 4 };
  await write(options, 'a', 'b', 'c');
  await account.getContainerClient('rolled').getBlockBlobClient('log-002.txt').upload('x', 1);
  await write(options, 'd', 'e');
  expect(await blobsIn('rolled')).toEqual({ 'log.txt': 'a\nb\n', 'log-001.txt': 'c\nd\n', 'log-003.txt': 'e\n' });
});

test('a burst larger than a block arrives complete', async () => {
  collectEvents({
    sinks: [azureBlobSink({ connectionString: withKey, container: 'burst', batch: { maxBytes: 2 ** 30 } })],
  });
  for (let count = 0; count < 60; count++) getLogger().info('{text}', '\x01'.repeat(30_000));
  await flush();
  expect(
    Object.values(await blobsIn('burst'))
      .join('')
      .match(/\n/g),
  ).toHaveLength(60);
});

test('a wrong key is reported once, and its events are counted', async () => {
  const connectionString = `${withKey}AccountKey=${btoa('wrong')}`;
  expect(await write({ connectionString }, 'one', 'two')).toEqual([
    expect.stringMatching(/refused 1: HTTP 403 \(Auth\w+\)\. Check its credentials/),
  ]);
  expect(getStats().sinks.azureBlob).toMatchObject({ accepted: 2, dropped: 2 });
});

test('concurrent programs that exit immediately create the container and the blob and lose nothing', async () => {
  const program = (name: string) => `
    import { configure, getLogger } from 'spanlog';
    import { azureBlobSink } from 'spanlog/sinks';
    const options = { container: 'exit', blobName: 'log', outputTemplate: '{Message:l}', batch: { maxEvents: 1 } };
    configure({ exit: { timeoutMs: 30_000 }, sinks: [azureBlobSink({ connectionString: '${withKey}', ...options })] });
    for (const number of [1, 2]) getLogger().info('${name}' + number);
    process.exit(0);`;
  await Promise.all([runProgram(program('a')), runProgram(program('b'))]);
  expect((await blobsIn('exit')).log!.trim().split('\n').sort()).toEqual(['a1', 'a2', 'b1', 'b2']);
});

test('keep lists and deletes with a shared key, for a name with odd characters', async () => {
  const options = { connectionString: withKey, container: 'kept', maxBytes: 1 };
  await write({ ...options, blobName: 'a b+&é/other.txt' }, 'other');
  expect(await write({ ...options, blobName: 'a b+&é/log.txt', keep: 1 }, '0', '1', '2', '3')).toEqual([]);
  expect(await blobsIn('kept')).toEqual({
    'a b+&é/log-002.txt': '2\n',
    'a b+&é/log-003.txt': '3\n',
    'a b+&é/other.txt': 'other\n',
  });
});
