import { expect } from 'vitest';
import { describePage } from '../../harness/describe-page.ts';
import { logEveryLevel } from '../../harness/drivers.ts';
import { chmodSync } from 'node:fs';

describePage('docs/sinks/event-log.md', ({ check }) => {
  check(
    'The Windows Event Log: ts',
    'a mock of PowerShell gets warnings and above, and other systems throw',
    async (app, sample) => {
      const powerShell = 'System32/WindowsPowerShell/v1.0/powershell.exe';
      app.write({
        [powerShell]: `#!/bin/sh\nwhile read -r line; do printf '%s\\n' "$line" >> entries; echo ok; done\n`,
      });
      chmodSync(app.path(powerShell), 0o755);
      await app.run(sample, {
        env: { SystemRoot: app.folder },
        before: `Object.defineProperty(process, 'platform', { value: 'win32' })`,
        after: `${logEveryLevel('shop')} await spanlog.flush();`,
      });
      expect(app.events('entries')).toMatchObject(
        ['warn', 'error', 'fatal'].map((level) => ({
          source: 'Booking',
          message: expect.stringContaining(`shop ${level}`),
        })),
      );
      expect((await app.run(sample, { code: 1, allowStderr: true })).stderr).toMatch(/only on Windows.*syslogSink/);
    },
  );
});
