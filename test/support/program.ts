import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url));

/** Creates an empty folder that is removed when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'spanlog-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Creates a scratch folder in which the built `spanlog` and the project's dev dependencies can be imported. */
export function appFolder(): string {
  const folder = scratchFolder();
  const modules = join(folder, 'node_modules');
  mkdirSync(modules);
  symlinkSync(projectRoot, join(modules, 'spanlog'));
  for (const name of readdirSync(join(projectRoot, 'node_modules'))) {
    if (!name.startsWith('.')) symlinkSync(join(projectRoot, 'node_modules', name), join(modules, name));
  }
  return folder;
}

export interface ProgramOptions {
  env?: Record<string, string | undefined>;
  /** The working directory. The default is a new `appFolder()`. */
  folder?: string;
  /** The name of the program's file. The default is `program.mjs`. */
  file?: string;
  nodeFlags?: string[];
}

export interface Ended {
  code: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcessWithoutNullStreams;
  folder: string;
  /** Resolves with the match once stdout has printed it. */
  printed(pattern: RegExp): Promise<RegExpExecArray>;
  ended: Promise<Ended>;
}

/** Whether util-linux's `script` is installed. It is used to give a program a terminal. */
export const hasTerminal = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

export interface NodeOptions extends Pick<ProgramOptions, 'env'> {
  /** The working directory. The default is the project's root. */
  folder?: string;
  /** Whether to run the program on a pseudo-terminal, which requires `hasTerminal`. */
  terminal?: boolean;
}

/** Runs source text in a real Node process. */
export function startProgram(source: string, options: ProgramOptions = {}): Running {
  const { folder = appFolder(), file = 'program.mjs', nodeFlags = [], env } = options;
  writeFileSync(join(folder, file), source);
  return startNode([...nodeFlags, file], { folder, env });
}

/** Starts `node ...args` with none of this machine's OTel or Spanlog variables, and kills it when the test ends. */
export function startNode(args: string[], options: NodeOptions = {}): Running {
  const { folder = projectRoot, terminal = false } = options;
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(OTEL_|SPANLOG_|NODE_|NO_COLOR|FORCE_COLOR|PORT$|HOST$)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    ...(terminal && { TERM: 'xterm', SHELL: '/bin/sh' }),
    ...options.env,
  };
  const child = terminal
    ? spawn('script', ['-qefc', `exec '${process.execPath}' ${args.join(' ')}`, '/dev/null'], { cwd: folder, env })
    : spawn(process.execPath, args, { cwd: folder, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  return watchOutput(child, folder);
}

/** Collects the output of a process that was just started. */
export function watchOutput(child: ChildProcessWithoutNullStreams, folder: string): Running {
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }) as Ended);
  const printed = (pattern: RegExp) =>
    vi.waitFor(
      () => {
        const match = pattern.exec(output.stdout);
        if (!match) throw new Error(`${pattern} was not printed.\n${output.stdout.slice(-2000)}\n${output.stderr}`);
        return match;
      },
      { timeout: 50_000, interval: 10 },
    );
  return { child, folder, printed, ended };
}

export function runProgram(source: string, options: ProgramOptions = {}): Promise<Ended> {
  return startProgram(source, options).ended;
}

/** Parses the JSON lines in a program's output, and ignores all other lines. */
export function jsonLines(text: string): any[] {
  return text
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));
}
