/** Chooses the step of a package's scripts that is run to learn its tests' config. No other step is ever run. */
import { relative } from 'node:path';
import { configNamedBy, type JestConfig } from '../configs';
import { byLikeliestScript, findJestCall, isMainTestScript } from '../scripts/jest-call';
import { scriptContext, stepsOf, type ScriptContext, type ScriptStep } from '../scripts/script-steps';
import { quote } from '../scripts/shell';
import { filesRunBy, isCheckOnlyStep, refersToJest, TEST_NAME } from '../scripts/step-signs';
import { Workspaces } from '../workspaces';

type Step = ScriptStep &
  (
    | { kind: 'jest'; script: string }
    /** A program that may start Jest with any config. `files` are the scripts that the step runs. */
    | { kind: 'wrapper'; script: string; files: string[] }
    /** No script shows a sign of Jest. */
    | { kind: 'plain'; script?: undefined }
  );

/** `unknownScript` is the text of a `test` script that does not lead to this step, but may still start a Jest. */
export type TestStep = Step & { unknownScript?: string };

const TEST_COMMAND = /^test([:-]\S+)?$/;

export async function testStepFor(config: JestConfig): Promise<TestStep> {
  const context = scriptContext(config.folder);
  const step = await chooseStep(config, context);
  if (step.script === 'test' || !config.isDefault) return step;
  const steps = stepsIn('test', context);
  // A task runner may name just one script, as in `run-s test:*` and `concurrently npm:test:unit`.
  const namesScript = (word: string) => {
    const name = word.replace(/^(npm|pnpm|yarn):/, '');
    return name.includes('*') ? step.script?.startsWith(name.replace(/\*.*/, '')) : name === step.script;
  };
  return steps.length === 0 || steps.some(({ words }) => words.some(namesScript))
    ? step
    : { ...step, unknownScript: context.scripts.test };
}

const stepsIn = (script: string, context: ScriptContext) =>
  stepsOf(context.scripts[script] ?? '', context).filter((step) => !isCheckOnlyStep(step));

async function chooseStep({ file, folder, isDefault }: JestConfig, context: ScriptContext): Promise<Step> {
  const scripts = Object.keys(context.scripts).sort(byLikeliestScript);
  const asWrapper = (script: string, step: ReturnType<typeof stepsOf>[number]): Step => {
    const { text, nodeOptions } = step;
    return { text, nodeOptions, kind: 'wrapper', script, files: filesRunBy(step, folder) };
  };

  for (const script of scripts) {
    const found = findJestCall(context.scripts[script] ?? '', context);
    const call = found?.sign === 'jest' ? found : undefined;
    const named = configNamedBy(call, folder);
    if (call && named === file) return { ...call, kind: 'jest', script };
    if (named || !isDefault || !TEST_NAME.test(script)) continue;
    const step = call
      ? stepsOf(context.scripts[script] ?? '', context).find(({ text }) => text === call.text)
      : stepsIn(script, context).findLast((each) => refersToJest(each, folder));
    if (call && step?.words.find((word) => !word.includes('=')) === 'jest')
      return { ...call, kind: 'jest', script };
    if (step) return asWrapper(script, step);
  }
  if (!isDefault) return { kind: 'plain', text: `jest --config ${quote(relative(folder, file))}` };

  // A tool such as `ng test` finds Jest through a plugin. At a monorepo's root, `turbo test` runs the packages' scripts.
  const script = scripts.find(isMainTestScript);
  const last = script === undefined ? undefined : stepsIn(script, context).at(-1);
  if (script && last && isTestCommand(last.words) && !(await new Workspaces().isRoot(folder))) {
    return asWrapper(script, last);
  }
  return { kind: 'plain', text: 'jest' };
}

/** Whether the words are a command such as `ng test` or `cross-env A=1 vue-cli-service test:unit`. */
const isTestCommand = (words: string[]): boolean =>
  words
    .filter((word) => !word.includes('='))
    .slice(1, 3)
    .some((word) => TEST_COMMAND.test(word));
