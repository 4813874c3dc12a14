/**
 * Guesses the job of a script's step from its words. The lists of programs here name only those that are not Jest. A
 * step that they miss is run, as `npm test` would run it, so the lists need not be complete.
 */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { findUp, isFile, isInNodeModules, textWithoutBom } from '../../common/folders';
import { manifestIn, type Manifest } from '../../common/manifest';
import { realPath } from '../../protocol/paths';
import { CREATE_REACT_APP_TEST, findPackage } from '../package-json';
import type { Step } from './script-steps';

const JEST = /(^|[\\/])jest(\.js|\.cmd)?$/;
const JEST_PACKAGES = ['jest', 'jest-cli', '@jest/core'];
const NAMES_JEST = /\bjest\b/;
const NOT_A_RUN = /^--(clear-?cache|show-?config|list-?tests|version|init|inspect-brk)\b/i;
const INTERPRETER = /^(node|tsx|ts-node|sh|bash|zsh)$/;

const oneOf = (names: string) => new RegExp(`^(${names.replaceAll(' ', '|')})$`);
const withWord = (names: string) => new RegExp(`(^|[^a-z])(${names.replaceAll(' ', '|')})([^a-z]|$)`, 'i');

const SILENT_PROGRAM = oneOf('echo printf exit true false : tee cat sleep \\[ test');
const FILE_PROGRAM = oneOf('rm rimraf mkdir mkdirp cp mv ln touch del git');
const CHECKER = oneOf(
  'eslint tslint stylelint oxlint prettier biome standard xo flow tsd --noEmit ' +
    'mocha vitest ava tap tape uvu jasmine karma playwright cypress --test',
);
const BUILDER = oneOf('tsc babel webpack rollup esbuild tsup');
const CHECK_NAME = withWord('\\w*lint(er)? format fmt type-?check check-?types types');
const BUILD_NAME = withWord('build compile bundle clean generate codegen deploy publish release');

export const TEST_NAME = /^(?!pre|post).*(test|jest|unit)/;

const operandsOf = (words: string[]) => words.filter((word) => !/^-|^\w+=/.test(word));

/**
 * Whether `name` matches the name of the step's script, or one of the step's operands. A script's name does not count if
 * it also says "unit" or "jest", and the operands do not count if one of them refers to tests.
 */
function isNamed(name: RegExp, { words, via }: Step): boolean {
  if (via.some((script) => name.test(script) && !/unit|jest/.test(script))) return true;
  const operands = operandsOf(words);
  const hasMatch = operands.some((word) => name.test(word.replace(/.*[\\/]/, '')));
  return hasMatch && !operands.some((word) => TEST_NAME.test(word));
}

/** Whether the step is a linter, a type check or another test tool, and so makes nothing that the tests need. */
export const isCheckOnlyStep = (step: Step): boolean =>
  SILENT_PROGRAM.test(step.words[0] ?? '') ||
  step.words.some((word) => CHECKER.test(word) || NOT_A_RUN.test(word)) ||
  isNamed(CHECK_NAME, step);

export const isNonJestStep = (step: Step): boolean =>
  isCheckOnlyStep(step) ||
  FILE_PROGRAM.test(step.words[0] ?? '') ||
  operandsOf(step.words).some((word) => BUILDER.test(word)) ||
  isNamed(BUILD_NAME, step);

/** Returns the arguments that the step passes to Jest, or undefined if the step does not visibly start Jest. */
export function argsOfJest({ words }: Step, folder: string): string[] | undefined {
  const [program = ''] = operandsOf(words);
  const isOtherProgram = [SILENT_PROGRAM, FILE_PROGRAM, CHECKER].some((list) => list.test(program));
  if (isOtherProgram || words.some((word) => NOT_A_RUN.test(word))) return undefined;
  const requiresJest = (file: string) =>
    /\.[cm]?js$/.test(file) &&
    /(require\(|from )['"]jest(-cli)?['"]/.test(textWithoutBom(resolve(folder, file)));
  const at = words.findIndex(
    (word, index) =>
      (JEST.test(word) && !/[=\s]/.test(word)) ||
      (word === 'test' && CREATE_REACT_APP_TEST.test(`${words[index - 1]} test`)) ||
      (words.slice(0, index).includes('node') && requiresJest(word)),
  );
  return at < 0 ? undefined : words.slice(at + 1);
}

export const needsJest = (dependencies: Manifest['dependencies'] = {}): boolean =>
  JEST_PACKAGES.some((name) => name in dependencies);

/** Whether a program of the step refers to Jest, and is not told to do another job, as in `some-scripts validate`. */
export function refersToJest({ words }: Step, folder: string): boolean {
  return words.some((word, index) => {
    // The word may be a script of its own, as after `bash -c`.
    if (/\s/.test(word) && NAMES_JEST.test(word)) return true;
    const operands = words.slice(index + 1).filter((later) => !later.startsWith('-'));
    if (operands.length > 0 && !operands.some((operand) => TEST_NAME.test(operand))) return false;
    const file = fileRunBy(words, index, folder);
    if (!file) return false;
    const real = realPath(file);
    // pnpm and Windows keep a small script in `.bin`, whereas other installations keep a link into the package.
    const owner =
      findPackage(word, folder) ?? (isInNodeModules(real) && findUp(dirname(real), 'package.json'));
    const { dependencies, peerDependencies } = owner ? manifestIn(owner) : {};
    return needsJest({ ...dependencies, ...peerDependencies }) || NAMES_JEST.test(textWithoutBom(file));
  });
}

/** The installed programs and the project's own scripts that a step runs. */
export const filesRunBy = ({ words }: Step, folder: string): string[] =>
  words.flatMap((_, index) => fileRunBy(words, index, folder) ?? []);

function fileRunBy(words: string[], index: number, folder: string): string | undefined {
  const word = words[index] ?? '';
  const bin = join('node_modules', '.bin', word);
  const installedIn = /^\w[\w.-]*$/.test(word) && findUp(folder, bin, `${bin}.cmd`);
  if (installedIn) return [bin, `${bin}.cmd`].map((name) => join(installedIn, name)).find(existsSync);
  const earlier = words.slice(0, index).filter((each) => !each.includes('='));
  const isRun = earlier.length === 0 || earlier.some((each) => INTERPRETER.test(each));

  return isRun ? [word, `${word}.js`].map((name) => resolve(folder, name)).findLast(isFile) : undefined;
}
