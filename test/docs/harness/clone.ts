import { copyFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../support/program.ts';
import type { Sandbox } from './sandbox.ts';

/** Makes the sandbox look like a built clone, for the samples that run the examples. */
export function makeClone(app: Sandbox): void {
  for (const name of ['dist', 'examples']) symlinkSync(join(projectRoot, name), app.path(name));
  copyFileSync(join(projectRoot, 'package.json'), app.path('package.json'));
}
