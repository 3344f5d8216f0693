export interface NotRun {
  path: string;
  /** The sample's name, as `heading: language`. */
  name: string;
  /** The one command that cannot run. The rest of such a sample still needs a check. */
  part?: string;
  reason: string;
  /** The test that comes closest to running it. */
  coveredBy?: string;
}

/** The samples that no test can run. */
export const notRun: NotRun[] = [
  { path: 'README.md', name: 'Spanlog: sh', part: 'npm ci', reason: 'It needs a registry.', coveredBy: '.ci/run' },
  {
    path: 'README.md',
    name: 'Spanlog: sh 2',
    reason: '`npm ci` needs a registry, and `npm test` is the test suite itself.',
    coveredBy: '.ci/run',
  },
  {
    path: 'README.md',
    name: 'Use it in your app: sh',
    reason: '`npm install` needs a registry.',
    coveredBy: 'test/backends/install.test.ts',
  },
  {
    path: 'docs/performance.md',
    name: 'Measure it on your machine: sh',
    reason: 'The benchmarks install their peers from a registry, take many minutes, and need an idle machine.',
  },
  {
    path: 'docs/reference/backends.md',
    name: 'Run it: sh',
    part: 'docker compose up --build --wait',
    reason: 'It needs Docker and an image registry.',
    coveredBy: 'test/backends/compose.test.ts',
  },
  {
    path: 'docs/sinks/event-log.md',
    name: 'The Windows Event Log: powershell',
    reason: '`New-EventLog` exists only on Windows, and needs an administrator.',
  },
];
