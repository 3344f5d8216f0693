import { transformSync } from 'esbuild';
import { spawn } from 'node:child_process';
import { appendFileSync, chmodSync, existsSync, mkdirSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { type Collector, startCollector } from '../../support/collector.ts';
import { appFolder, type Ended, jsonLines, projectRoot, type Running, watchOutput } from '../../support/program.ts';
import { writeFiles } from '../../support/temporary-project.ts';
import { SampleText } from './sample-text.ts';

type Source = SampleText | string;

export interface ShellOptions {
  env?: Record<string, string>;
  /** The exit code that the command must have. The default is 0. */
  code?: number;
  /** Whether the command may write to stderr. By default it may not, so a warning of the self-log fails the check. */
  allowStderr?: boolean;
}

/** `before` and `after` share the sample's module. They can use its variables, `spanlog`, `sinks` and `report(value)`. */
export interface ModuleOptions extends ShellOptions {
  before?: string;
  after?: string;
}

export interface Result extends Ended {
  /** The JSON lines on stdout. */
  events: any[];
  /** The values that were passed to `report`. */
  reported: any[];
}

const textOf = (source: Source) => (source instanceof SampleText ? source.text : source);
const quoted = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;

const preamble = `
  import * as spanlog from 'spanlog';
  import * as sinks from 'spanlog/sinks';
  const report = (value) => process.getBuiltinModule('node:fs')
    .appendFileSync(process.env.SANDBOX + '/.sandbox/reported', JSON.stringify({ value }) + '\\n');`;

/**
 * A temporary app folder in which samples run against the built package. Its processes inherit no variables, find
 * only the programs that were installed in it, and are held to the test's own servers by guard.cjs.
 */
export class Sandbox {
  readonly folder = realpathSync(appFolder());
  /** It takes the place of the default OTLP endpoint. */
  readonly collector: Collector;

  constructor(collector: Collector) {
    this.write({ '.sandbox/allowed': '', '.sandbox/listening': '', '.sandbox/refused': '', '.sandbox/reported': '' });
    mkdirSync(this.path('tmp'));
    this.collector = this.allow(collector);
    const guard = fileURLToPath(new URL('guard.cjs', import.meta.url));
    const node = `${quoted(process.execPath)} --require ${quoted(guard)}`;
    this.#install('node', `SANDBOX=${quoted(this.folder)} exec ${node} "$@"`);
    this.#install('spanlog', `exec node ${quoted(join(projectRoot, manifest.bin.spanlog))} "$@"`);
    // The real npx would ask a registry for a command that it does not find.
    this.#install('npx', 'exec "$@"');
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(files: Record<string, Source>): void {
    for (const [name, source] of Object.entries(files)) writeFiles(this.folder, { [name]: checkedText(source) });
  }

  read(name: string): string {
    return readFileSync(this.path(name), 'utf8');
  }

  /** Returns the JSON lines of a log file. */
  events(name: string): any[] {
    return jsonLines(this.read(name));
  }

  /** Lets samples connect to a server that the test has started. */
  allow<Server extends { port: number }>(server: Server): Server {
    appendFileSync(this.path('.sandbox/allowed'), `${server.port}\n`);
    return server;
  }

  /** Returns what the guard has refused so far. */
  refused(): string[] {
    return this.#lines('refused');
  }

  /** Installs one of this machine's programs. The guard sees only Node, so `flags` must confine any other program. */
  useProgram(name: string, flags = ''): void {
    const candidates = process.env.PATH!.split(delimiter).map((folder) => join(folder, name));
    const found = candidates.find((path) => existsSync(path));
    if (!found) throw new Error(`This check needs ${name} on the PATH.`);
    this.#install(name, `exec ${quoted(found)} ${flags} "$@"`);
  }

  /** Waits for the nth server that the sandbox's processes start, and returns its `host:port`. */
  async listening(nth = 1): Promise<string> {
    return `127.0.0.1:${await vi.waitUntil(() => this.#lines('listening')[nth - 1], { interval: 10 })}`;
  }

  /** Installs a curl that connects to the nth server whatever its URL says, and returns that server's `host:port`. */
  async useCurl(nth: number): Promise<string> {
    const address = await this.listening(nth);
    this.useProgram('curl', `--disable --silent --show-error --connect-to ::${address}`);
    return address;
  }

  /** Starts a shell command. Its processes are killed when the test ends. */
  startShell(command: Source, { env }: ShellOptions = {}): Running {
    const child = spawn('/bin/sh', ['-c', checkedText(command)], {
      cwd: this.folder,
      detached: true,
      env: {
        PATH: this.path('.sandbox/bin'),
        HOME: this.folder,
        TMPDIR: this.path('tmp'),
        TZ: 'UTC',
        OTEL_EXPORTER_OTLP_ENDPOINT: this.collector.url,
        OTEL_BSP_SCHEDULE_DELAY: '50',
        ...env,
      },
    });
    const running = watchOutput(child, this.folder);
    let hasEnded = false;
    void running.ended.then(() => (hasEnded = true));
    onTestFinished(async () => {
      if (!hasEnded) killGroup(child.pid!);
      await running.ended;
    });
    return running;
  }

  /** Runs a shell command to its end, and checks its exit code and stderr. */
  async shell(command: Source, options: ShellOptions = {}): Promise<Result> {
    const reportedBefore = this.#lines('reported').length;
    const ended = await this.startShell(command, options).ended;
    expect(ended.code, ended.stderr + ended.stdout.slice(-2000)).toBe(options.code ?? 0);
    if (!options.allowStderr) expect(ended.stderr).toBe('');
    const reported = this.#lines('reported').slice(reportedBefore);
    return {
      ...ended,
      reported: reported.map((line) => JSON.parse(line).value),
      get events() {
        return jsonLines(ended.stdout);
      },
    };
  }

  /** Saves TypeScript or JavaScript as an ES module. */
  save(name: string, sample: Source, { before = '', after = '' }: ModuleOptions = {}): void {
    // This setting keeps the imports that only `before` and `after` use.
    const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax: true } };
    const source = [preamble, before, textOf(sample), after].join('\n;');
    this.write({ [name]: transformSync(source, { loader: 'ts', tsconfigRaw }).code });
  }

  /** Starts a sample that keeps running. */
  start(sample: Source, options?: ModuleOptions): Running {
    this.save('sample.mjs', sample, options);
    return this.startShell('exec node sample.mjs', options);
  }

  /** Runs a sample to its end, and checks its exit code and stderr. */
  run(sample: Source, options?: ModuleOptions): Promise<Result> {
    this.save('sample.mjs', sample, options);
    return this.shell('exec node sample.mjs', options);
  }

  #install(name: string, script: string): void {
    writeFiles(this.folder, { [`.sandbox/bin/${name}`]: `#!/bin/sh\n${script}\n` });
    chmodSync(this.path(`.sandbox/bin/${name}`), 0o755);
  }

  #lines(name: string): string[] {
    return this.read(`.sandbox/${name}`).split('\n').slice(0, -1);
  }
}

/** Calls `use` with a new sandbox, and fails if the guard refused anything. */
export async function inSandbox(use: (app: Sandbox) => Promise<void>): Promise<void> {
  const app = new Sandbox(await startCollector());
  try {
    await use(app);
  } finally {
    expect(app.refused(), 'Point the sample at a server of the test, with replace() and allow().').toEqual([]);
  }
}

/** Refuses a text that still names a system folder, since the tests may run as root. */
function checkedText(source: Source): string {
  const text = textOf(source);
  const path = /(?<=^|[\s'"=])\/(?:etc|opt|run|srv|var\/(?:lib|log|run|spool))\/[\w./-]*/.exec(text)?.[0];
  if (path) throw new Error(`Replace ${path} with a path in the sandbox.`);
  return text;
}

function killGroup(pid: number): void {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch (error) {
    // The last process of the group may have ended just now.
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
