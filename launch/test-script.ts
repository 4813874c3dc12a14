/**
 * Decides which set-ups belong to "all tests". That is what the folder's `test` script runs. Where that script starts
 * Jest itself, the packages below count only if another of its steps hands on to them, as `npm test --workspaces` does.
 * Where it starts no Jest, or there is no script, each package's own `test` script counts.
 */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ancestorsOf } from '../common/folders';
import { isMainTestScript } from '../project/jest-call';
import { scriptContext, stepsOfScript } from '../project/script-steps';
import { argsOfJest } from '../project/step-signs';
import { isWithin } from '../protocol/paths';

interface Candidate {
  cwd: string;
  script?: string;
  isFurther?: boolean;
  isFixture?: boolean;
}

export const isOfTestScript = ({ script, isFurther }: Candidate): boolean =>
  script !== undefined && isMainTestScript(script) && !isFurther;

export function isInRunAll(setup: Candidate, all: Candidate[], root: string): boolean {
  if (setup.isFurther === true || setup.isFixture === true) return false;
  const foldersAbove = ancestorsOf(dirname(setup.cwd)).filter((folder) => isWithin(root, folder));
  return foldersAbove.every((folder) => {
    const own = all.find((each) => each.cwd === folder && isOfTestScript(each));
    const words = wordsOutsideJest(folder, own?.script ?? 'test');
    const script = setup.script ?? (isPackage(setup.cwd) ? 'test' : undefined);
    if (script !== undefined && words.includes(script)) return true;
    // `turbo test` passes over a package that has only a `test:e2e` script.
    return !own && !(setup.script !== undefined && !isOfTestScript(setup) && words.includes('test'));
  });
}

/** A step that hands on to other packages names their script, whichever tool it uses for that. */
function wordsOutsideJest(folder: string, script: string): string[] {
  return stepsOfScript(script, scriptContext(folder))
    .filter((step) => !argsOfJest(step, folder))
    .flatMap(({ words }) => words.slice(1).flatMap((word) => word.split(/[=,\s]/)));
}

const isPackage = (folder: string): boolean =>
  ['package.json', 'project.json'].some((name) => existsSync(join(folder, name)));
