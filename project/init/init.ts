/**
 * Adds jest-tether to a Jest config in two steps, so that the user can see the change before it is made. The change
 * stays only if the project's own test script then resolves the same config as before, plus our parts.
 */
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { dirname, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { isInNodeModules } from '../../common/folders';
import { unifyNewlines, withoutBom } from '../../common/text';
import { isWithin, realPath } from '../../protocol/paths';
import { messageOf, TetherError } from '../../protocol/tether-error';
import { configFor, defaultConfigsIn, type JestConfig } from '../configs';
import { isInstalled } from '../package-json';
import { installCommand } from '../package-manager';
import { changedOptions, hasAnyPart } from '../resolved-config/compare-configs';
import { runnerEdits } from '../resolved-config/project-configs';
import { resolveConfig, type ResolvedConfig } from '../resolved-config/resolve-config';
import { testStepFor, type TestStep } from '../resolved-config/test-step';
import { CannotEdit } from '../text-file';
import { editFor, linesToAdd, type ConfigEdit } from './config-edit';
import { withReach } from './edit-reach';
import { wrapperAdvice } from './wrapper-advice';
import { editedSince, writeEdits } from './write-edit';

export interface InitChange extends ConfigEdit {
  kind: 'change';
  config: JestConfig;
  /** The edits to the configs of its `projects`. If there are any, the main config's `before` may equal its `after`. */
  projectEdits: ConfigEdit[];
  /** The diff of all the edits, in the unified format. */
  diff: string;
  /** The config that the test script resolves before the change. It is undefined while jest-tether is not installed. */
  baseline?: { step: TestStep; resolved: ResolvedConfig };
}

export type InitPlan = (
  | InitChange
  | { kind: 'nothing-to-do'; file: string }
  | { kind: 'by-hand'; file: string; instructions: string }
) & {
  /** The command that must run first, if the project does not have the jest-tether package. */
  install?: string;
};

/**
 * Plans the change without writing anything. `target` is a result of `findJestConfigs`, or a folder, which stands for
 * the config that Jest would read there. With `reach`, the change also turns reach on.
 */
export async function planInit(target: string | JestConfig, { reach = false } = {}): Promise<InitPlan> {
  const config = typeof target === 'string' ? configFor(target) : target;
  const { file, folder } = config;
  const install = isInstalled('jest-tether', dirname(file))
    ? undefined
    : installCommand('jest-tether', folder);
  let isDone = false;
  try {
    const edit = await editFor(file);
    if (reach) edit.after = withReach(edit.after, edit.file);
    isDone = edit.before === edit.after;
    if (isDone && (install || !edit.after.includes('projects')))
      return { kind: 'nothing-to-do', file, install };
    checkBelongsToProject(config);
    const change: InitChange = {
      kind: 'change',
      ...edit,
      config,
      projectEdits: [],
      diff: diffOf(edit, folder),
    };
    return install ? { ...change, install } : await withBaseline(change);
  } catch (error) {
    if (!(error instanceof CannotEdit)) throw error;
    // The config itself has jest-tether, and only its projects could not be checked. The doctor says why.
    if (isDone) return { kind: 'nothing-to-do', file };
    const created =
      defaultConfigsIn(folder).length === 0 && config.isDefault ? ' and no config was written' : '';
    const instructions = `${relative(folder, file)} was left as it is${created}, because ${error.message}.\n${error.advice ?? linesToAdd(file)}`;
    return { kind: 'by-hand', file, instructions, install };
  }
}

function checkBelongsToProject({ file, folder }: JestConfig): void {
  const real = realPath(file);
  if (isInNodeModules(real) && !isInNodeModules(realPath(folder))) {
    const advice = `Make a config of your own that loads it. ${linesToAdd('jest.config.cjs')}`;
    throw new CannotEdit('it belongs to an installed package', advice);
  }
  // The diff names the link, so the user would not see that it changes a file that other projects use.
  if (isWithin(folder, file) && !isWithin(realPath(folder), real)) {
    throw new CannotEdit(`it is a link to ${real}, outside the project`);
  }
}

async function withBaseline(change: InitChange): Promise<InitPlan> {
  const { config, before } = change;
  const step = await testStepFor(config);
  const isNew = before === undefined;
  if (isNew && step.unknownScript) {
    throw new CannotEdit(
      `it cannot be told whether \`${step.unknownScript}\` starts a Jest whose config a new file would replace`,
      `If it does not, write a jest.config.js:\n\n${change.after}`,
    );
  }
  const resolved = await resolveConfig(step, config.folder).catch((error: unknown) => {
    const byHand = isNew
      ? `Write a jest.config.js, if you know that it replaces none:\n\n${change.after}`
      : linesToAdd(change.file);
    const advice = `${messageOf(error)}\nMend that and run init again, or make the change yourself. ${byHand}`;
    throw new CannotEdit(`\`${step.text}\` does not get as far as reading a Jest config`, advice);
  });
  if (!isNew || !resolved.configFlag) {
    const planned = {
      ...change,
      projectEdits: runnerEdits(resolved, change.file, config.folder),
      baseline: { step, resolved },
    };
    const diff = editsOf(planned)
      .map((edit) => diffOf(edit, config.folder))
      .join('');
    return diff ? { ...planned, diff } : { kind: 'nothing-to-do', file: change.file };
  }
  if (hasAnyPart(resolved)) return { kind: 'nothing-to-do', file: resolved.configFlag.file ?? config.file };
  throw new CannotEdit(
    `\`${step.text}\` gives Jest a config of its own`,
    wrapperAdvice(resolved, config.folder),
  );
}

export const editsOf = (change: InitChange): ConfigEdit[] =>
  [change, ...change.projectEdits].filter(({ before, after }) => before !== after);

/** Makes the change, and takes it back if the tests' config then differs in more than our parts. */
export async function applyInit(change: InitChange): Promise<void> {
  const { file, config, baseline } = change;
  if (!baseline || !isInstalled('jest-tether', dirname(file))) {
    const command = installCommand('jest-tether', config.folder);
    throw new TetherError(`Jest could not load this config without the package. Run \`${command}\` first.`);
  }
  // The script may have been edited while the user was reading the diff.
  if (!isDeepStrictEqual(await testStepFor(config), baseline.step)) throw editedSince(file);

  const undo = writeEdits(editsOf(change));
  process.once('exit', undo);
  const harm = await whatBroke(change, baseline.resolved).finally(() => process.off('exit', undo));
  if (!harm) return;
  undo();
  const name = relative(config.folder, file);
  throw new TetherError(`The change to ${name} was tried and taken back, because ${harm}`, 'by-hand');
}

/** Says what the written change has broken, and the remedy. Resolves to undefined if the change only added our parts. */
async function whatBroke({ config }: InitChange, before: ResolvedConfig): Promise<string | undefined> {
  const step = await testStepFor(config);
  const resolve = () => resolveConfig(step, config.folder);
  const advice = (changed?: string[]) =>
    step.kind === 'wrapper'
      ? wrapperAdvice(before, config.folder, changed)
      : `Change the config that it reads yourself, keeping those options. ${linesToAdd(config.file)}`;
  try {
    const after = await resolve();
    const changed = await changedOptions(before, after, resolve);
    if (changed.length > 0)
      return `it changes what \`${step.text}\` gives Jest for ${changed.join(', ')}.\n${advice(changed)}`;
    return hasAnyPart(after)
      ? undefined
      : `the Jest of \`${step.text}\` does not read that file.\n${advice()}`;
  } catch (error) {
    return `\`${step.text}\` fails with it:\n${messageOf(error)}\n${advice()}`;
  }
}

function diffOf({ file, before, after }: ConfigEdit, folder: string): string {
  const name = relative(folder, file);
  const plain = (text = '') => unifyNewlines(withoutBom(text));
  const options = { context: 2, headerOptions: FILE_HEADERS_ONLY };
  const oldName = before === undefined ? '/dev/null' : name;
  return createTwoFilesPatch(oldName, name, plain(before), plain(after), undefined, undefined, options);
}
