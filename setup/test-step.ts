/** Chooses the step of a package's scripts that is run to learn its tests' config. No other step is ever run. */
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { findUp, isInNodeModules } from '../common/folders';
import { configNamedBy, type JestConfig } from '../project/configs';
import {
  byLikeliestScript,
  findJestCall,
  neverStartsJest,
  scriptContext,
  stepsOf,
  type ScriptContext,
  type ScriptStep,
} from '../project/jest-call';
import { findPackage, manifestIn, readText } from '../project/package-json';
import { quote, scriptShell } from '../project/shell';
import { Workspaces } from '../project/workspaces';

type Step = ScriptStep &
  (
    | { kind: 'jest'; script: string }
    /** A program that may start Jest with any config. `files` are the scripts that the step runs. */
    | { kind: 'wrapper'; script: string; files: string[] }
    /** No script shows a sign of Jest. */
    | { kind: 'plain'; script?: undefined }
  );

/** `unknownScript` is the text of a `test` script that does not lead to this step, and may yet start a Jest. */
export type TestStep = Step & { unknownScript?: string };

const TEST_SCRIPT = /^(?!pre|post).*(test|jest|unit)/;
const TEST_COMMAND = /^test([:-]\S+)?$/;
const INTERPRETER = /^(node|tsx|ts-node|sh|bash|zsh)$/;
const NAMES_JEST = /\bjest\b/;

export async function testStepFor(config: JestConfig): Promise<TestStep> {
  const context = scriptContext(config.folder);
  const step = await chooseStep(config, context);
  if (step.script === 'test' || !config.isDefault) return step;
  const words = stepsOfScript('test', context).flatMap((each) => each.words);
  // A task runner names the scripts that it runs, as in `run-s test:*` and `concurrently npm:test:unit`.
  const namesScript = (word: string) => {
    const name = word.replace(/^(npm|pnpm|yarn):/, '');
    return name.includes('*') ? step.script?.startsWith(name.replace(/\*.*/, '')) : name === step.script;
  };
  return words.length === 0 || words.some(namesScript)
    ? step
    : { ...step, unknownScript: context.scripts.test };
}

const stepsOfScript = (script: string, { scripts }: ScriptContext) =>
  stepsOf(scripts[script] ?? '', scripts).filter(({ words }) => !neverStartsJest(words));

async function chooseStep({ file, folder, isDefault }: JestConfig, context: ScriptContext): Promise<Step> {
  const scripts = Object.keys(context.scripts).sort(byLikeliestScript);
  const stepsIn = (script: string) => stepsOfScript(script, context);
  const asWrapper = (script: string, { words, ...step }: ReturnType<typeof stepsIn>[number]): Step => ({
    ...step,
    kind: 'wrapper',
    script,
    files: words.flatMap((_, index) => fileRunBy(words, index, folder) ?? []),
  });

  for (const script of scripts) {
    const call = findJestCall(context.scripts[script] ?? '', context);
    const named = configNamedBy(call, folder);
    if (call && named === file) return { ...call, kind: 'jest', script };
    if (named || !isDefault || !TEST_SCRIPT.test(script)) continue;
    const step = call
      ? stepsIn(script).find(({ text }) => text === call.text)
      : stepsIn(script).findLast(({ words }) => runsTestsWithJest(words, folder));
    if (call && step?.words.find((word) => !word.includes('=')) === 'jest')
      return { ...call, kind: 'jest', script };
    if (step) return asWrapper(script, step);
  }
  if (!isDefault)
    return { kind: 'plain', text: `jest --config ${quote(relative(folder, file), scriptShell())}` };

  // A tool such as `ng test` finds Jest through a plugin. At a monorepo's root, `turbo test` runs the packages' scripts.
  const script = scripts.find((name) => name === 'test' || /^(test:)?unit$/.test(name));
  const last = script === undefined ? undefined : stepsIn(script).at(-1);
  if (script && last && isTestCommand(last.words) && !(await new Workspaces().isRoot(folder))) {
    return asWrapper(script, last);
  }
  return { kind: 'plain', text: 'jest' };
}

/** Such as `ng test`, or `cross-env A=1 vue-cli-service test:unit`. */
const isTestCommand = (words: string[]): boolean =>
  words
    .filter((word) => !word.includes('='))
    .slice(1, 3)
    .some((word) => TEST_COMMAND.test(word));

/** Whether a program of the step refers to Jest, and is not told to do another job, as in `some-scripts lint`. */
function runsTestsWithJest(words: string[], folder: string): boolean {
  return words.some((word, index) => {
    const operands = words.slice(index + 1).filter((later) => !later.startsWith('-'));
    if (operands.length > 0 && !operands.some((operand) => TEST_SCRIPT.test(operand))) return false;
    // The word may be a script of its own, as after `bash -c`.
    if (/\s/.test(word)) return NAMES_JEST.test(word);
    const file = fileRunBy(words, index, folder);
    if (!file) return false;
    const real = realpathSync(file);
    // pnpm and Windows keep a small script in `.bin`, where the others keep a link into the package.
    const owner =
      findPackage(word, folder) ?? (isInNodeModules(real) && findUp(dirname(real), 'package.json'));
    const { dependencies, peerDependencies } = owner ? manifestIn(owner) : {};
    const needs = { ...dependencies, ...peerDependencies };
    return (
      ['jest', 'jest-cli', '@jest/core'].some((name) => name in needs) || NAMES_JEST.test(readText(file))
    );
  });
}

/** The installed program or the project's script that a word of a step runs. */
function fileRunBy(words: string[], index: number, folder: string): string | undefined {
  const word = words[index] ?? '';
  const bin = join('node_modules', '.bin', word);
  const installedIn = /^\w[\w.-]*$/.test(word) && findUp(folder, bin);
  if (installedIn) return join(installedIn, bin);
  const earlier = words.slice(0, index).filter((each) => !each.includes('='));
  const isRun = earlier.length === 0 || earlier.some((each) => INTERPRETER.test(each));
  return isRun ? [word, `${word}.js`].map((name) => resolve(folder, name)).findLast(existsSync) : undefined;
}
