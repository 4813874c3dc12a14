import { createVSIX } from '@vscode/vsce';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Packs a second extension, which runs `source` when VS Code has started, and returns its .vsix. */
export async function packExtension(scratch: string, source: string): Promise<string> {
  const cwd = join(scratch, 'probe');
  const manifest = {
    ...{ name: 'probe', publisher: 'bench', version: '0.0.0', engines: { vscode: '^1.96.0' } },
    ...{ main: 'probe.js', files: ['probe.js'], activationEvents: ['onStartupFinished'] },
  };
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(cwd, 'probe.js'), source);
  const packagePath = join(scratch, 'probe.vsix');
  const { log } = console;
  console.log = () => {};
  const options = { dependencies: false, allowMissingRepository: true, skipLicense: true };
  await createVSIX({ cwd, packagePath, ...options }).finally(() => (console.log = log));
  return packagePath;
}
