import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../../package.json';
import { npm, repoRoot } from '../support/install';

/** Packs what is built. From a copy, because npm 10 always runs `prepare`, which would rebuild under other tests. */
export function packTarball(folder: string): string {
  const copy = mkdtempSync(join(folder, 'package-'));
  for (const part of [...manifest.files, 'LICENSE'])
    cpSync(join(repoRoot, part), join(copy, part), { recursive: true });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  npm(['pack', copy], folder);
  rmSync(copy, { recursive: true });
  return join(folder, `${manifest.name}-${manifest.version}.tgz`);
}
