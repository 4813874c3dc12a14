import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot } from '../../support/install';
import type { Project } from '../../support/project';
import { artifacts } from './artifacts';

/** Replaces the project's copy of our build with what the .tgz holds. */
export function usePackedPackage(project: Project): void {
  const home = project.path('node_modules', 'jest-tether');
  rmSync(home, { recursive: true });
  mkdirSync(home);
  execFileSync('tar', ['-xzf', artifacts().tgz, '--strip-components=1', '-C', home]);
  cpSync(join(repoRoot, 'node_modules', 'ws'), project.path('node_modules', 'ws'), { recursive: true });
}
