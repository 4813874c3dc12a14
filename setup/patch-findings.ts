/** Tells the doctor whether jest-tether's patches fit the project's Jest. */
import { createRequire } from 'node:module';
import { PatchCheck } from '../common/patches/check';
import { featuresOf, REMEDY } from '../common/patches/features';
import { problem, type Finding } from './finding';
import type { ResolvedConfig } from './resolve-config';

export function checkPatches({ jestCore, version }: ResolvedConfig, folder: string): Finding[] {
  const core = reachable(jestCore, folder);
  const off = core && new PatchCheck(core, folder).describe(featuresOf(parseInt(version)));
  return off ? [problem(off, REMEDY)] : [];
}

/** Under Plug'n'Play, only a doctor that Yarn has started can read the packages. */
function reachable(jestCore: string | undefined, folder: string): string | undefined {
  try {
    return createRequire(jestCore ?? createRequire(`${folder}/`).resolve('jest')).resolve('@jest/core');
  } catch {
    return undefined;
  }
}
