import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { cacheFolder } from '../../scripts/cache-folder.mjs';
import { appFolder } from './program.ts';

const version = '12.11.1';
const nodeFolder = dirname(dirname(process.execPath));

/**
 * Returns the folder of a compiled better-sqlite3, or undefined if this machine cannot compile it. It is not a dev
 * dependency, because `npm ci` would compile it for minutes wherever it finds no prebuilt binary. Here it is compiled
 * without optimisation, in about half a minute, and cached for each version of Node's ABI.
 */
function buildBetterSqlite(): string | undefined {
  const folder = join(cacheFolder, `better-sqlite3-${version}-${process.arch}-${process.versions.modules}`);
  const driver = join(folder, 'node_modules/better-sqlite3');
  if (existsSync(folder)) return driver;
  const hasTools = ['c++', 'make', 'python3'].every((tool) => spawnSync(tool, ['--version']).status === 0);
  if (!hasTools || !existsSync(join(nodeFolder, 'include/node/node.h'))) return undefined;

  mkdirSync(cacheFolder, { recursive: true });
  const staging = mkdtempSync(join(cacheFolder, 'installing-'));
  try {
    const env = { ...process.env, CFLAGS: '-O0', CXXFLAGS: '-O0', JOBS: '2', npm_config_nodedir: nodeFolder };
    const npm = (...args: string[]) => execFileSync('npm', args, { env, stdio: 'pipe', maxBuffer: Infinity });
    npm('install', '--prefix', staging, '--ignore-scripts', '--no-audit', '--no-fund', `better-sqlite3@${version}`);
    npm('run', '--prefix', join(staging, 'node_modules/better-sqlite3'), 'build-release');
    if (!existsSync(folder)) renameSync(staging, folder);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
  return driver;
}

const require = createRequire(import.meta.url);
const betterSqlite = buildBetterSqlite();

/** This is false only if Node has no `node:sqlite` and the machine cannot compile. Under CI, that is an error. */
export const hasSqlite = betterSqlite !== undefined || isBuiltin('node:sqlite');
if (!hasSqlite) {
  const problem = "SQLite's tests need Node 22.13, or else a C++ compiler, make, Python and Node's headers.";
  if (process.env.CI || process.env.SPANLOG_REQUIRE_SQLITE) throw new Error(problem);
  console.warn(`${problem} They are skipped.`);
}

/** The `packages` option for a database sink that runs in the test's own process. */
export const packages = betterSqlite ? { 'better-sqlite3': require(betterSqlite) } : undefined;

/** Returns an `appFolder` in which the driver is installed, as it would be in a user's app. */
export function sqliteAppFolder(): string {
  const folder = appFolder();
  installSqlite(folder);
  return folder;
}

/** Installs the driver in an `appFolder`. */
export function installSqlite(folder: string): void {
  if (betterSqlite) symlinkSync(betterSqlite, join(folder, 'node_modules/better-sqlite3'));
}

export function openSqlite(file: string): any {
  return new (packages?.['better-sqlite3'] ?? require('node:sqlite').DatabaseSync)(file);
}

export function querySqlite(file: string, sql: string): any[] {
  const database = openSqlite(file);
  try {
    return database
      .prepare(sql)
      .all()
      .map((row: object) => ({ ...row }));
  } finally {
    database.close();
  }
}
