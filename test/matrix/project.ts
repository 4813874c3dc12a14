import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { onTestEnd, removeFolder } from '../support/cleanup';
import { cacheRoot, install, npm, repoRoot, WITHOUT_HARD_LINKS } from '../support/install';
import { Project } from '../support/project';
import type { MatrixSetup } from './parts';

function installWith(manager: string, project: Project): void {
  const bin = join(install('package-managers'), 'node_modules', '.bin');
  const PATH = [bin, project.env.PATH].join(delimiter);
  const YARN_GLOBAL_FOLDER = join(cacheRoot, 'yarn');
  // VS Code takes its PATH from a login shell.
  writeFileSync(join(project.scratch, '.profile'), `export PATH='${PATH}'\n`);
  Object.assign(project.env, { PATH, YARN_GLOBAL_FOLDER, HOME: project.scratch, SHELL: '/bin/bash' });
  const lockFile = manager === 'pnpm' ? 'pnpm-lock.yaml' : 'yarn.lock';
  copyFileSync(join(repoRoot, 'test', 'installs', 'package-managers', lockFile), project.path(lockFile));
  // Yarn would otherwise turn to a registry of its own.
  const env = {
    ...process.env,
    ...WITHOUT_HARD_LINKS,
    ...{ PATH, YARN_GLOBAL_FOLDER, YARN_ENABLE_TELEMETRY: 'false' },
    YARN_NPM_REGISTRY_SERVER: npm(['config', 'get', 'registry'], project.root).trim(),
  };
  const args =
    manager === 'pnpm'
      ? ['install', '--frozen-lockfile', '--ignore-scripts', '--prefer-offline']
      : ['install', '--immutable', '--mode=skip-build'];
  execFileSync(manager, args, { cwd: project.root, env, stdio: 'pipe' });
}

function takeOver(installed: string, project: Project): void {
  const { dependencies } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const manifest = { ...JSON.parse(project.read('package.json')), dependencies };
  project.write({ 'package.json': JSON.stringify(manifest, null, 2) });
  copyFileSync(join(installed, 'package-lock.json'), project.path('package-lock.json'));
  // A hard link would alter the change times of the shared files, and so outdate the results of a test in the other worker.
  execFileSync('cp', ['-a', join(installed, 'node_modules'), project.root]);
}

/** The project as a user has it: its own node_modules, nothing above it, and no trace of jest-tether. */
export function matrixProject(setup: MatrixSetup): Project {
  mkdirSync(cacheRoot, { recursive: true });
  const parent = mkdtempSync(join(cacheRoot, 'matrix-'));
  onTestEnd(() => removeFolder(parent));
  const project = new Project(parent);
  rmSync(project.path('node_modules'), { recursive: true });
  const texts = Object.entries(setup.files).map(([name, content]) => [
    name,
    typeof content === 'string' ? content : `${JSON.stringify(content, null, 2)}\n`,
  ]);
  project.write({ '.gitignore': 'node_modules\n', ...Object.fromEntries(texts) });

  if (setup.install === 'pnpm' || setup.install === 'yarn') installWith(setup.install, project);
  else takeOver(install(setup.install), project);
  project.git('init', '-q');
  project.commit();
  return project;
}

export const rightMarks = ({ testFiles }: MatrixSetup) =>
  testFiles.flatMap((file) => [`${file} > fails: failed`, `${file} > passes: passed`]).sort();
