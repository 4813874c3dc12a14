/** The options of `check` that are about mutants. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { isFile } from '../../common/folders';
import type { Change } from '../../features/check/editor/git';
import { elementsReportOf } from '../../features/mutation/editor/elements-report';
import { changedSourcesOf } from '../../features/mutation/editor/request';
import type { Mutant, MutationRequest } from '../../protocol/mutants';
import { messageOf, TetherError } from '../../protocol/tether-error';
import { badArguments, type ParsedArguments } from '../arguments';
import type { Plan } from '../plan';
import { projectRoot } from '../project';

export type MutationLimits = Omit<MutationRequest, 'sources'>;

export const ONLY_CHOSEN_TESTS =
  'Only the chosen test files have tried the mutants. Others may notice those that survived or were unreached.';

/** Returns undefined without --mutate. */
export function mutationLimitsOf(options: ParsedArguments['options']): MutationLimits | undefined {
  const { mutate, shard, 'max-mutants': most } = options;
  const dependent = (['max-mutants', 'report'] as const).find((name) => options[name] !== undefined);
  if (!mutate && dependent) throw badArguments(`--${dependent} needs --mutate.`);
  if (mutate && shard)
    throw badArguments('One shard cannot tell that no test notices a mutant. Use --mutate without --shard.');
  if (most !== undefined && !/^[1-9]\d{0,8}$/.test(most))
    throw badArguments(`--max-mutants takes a number from 1, not "${most}".`);
  if (options.report === '') throw badArguments('--report takes the name of a file.');
  return mutate ? { maxMutants: most === undefined ? undefined : Number(most) } : undefined;
}

/** Returns the operands that are sources, or if there are none, the changed lines. */
export function sourcesToMutate(
  paths: string[],
  { parts }: Plan,
  change: Change,
): { sources: MutationRequest['sources']; areNamed: boolean } {
  const isTestFile = (path: string) => parts.some(([, refs]) => refs.some(({ file }) => file === path));
  const named = [...new Set(paths)].filter((path) => isFile(path) && !isTestFile(path));
  const areNamed = named.length > 0;
  return { sources: areNamed ? named.map((file) => ({ file })) : changedSourcesOf(change), areNamed };
}

export function writeReport(path: string, mutants: Mutant[]): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${JSON.stringify(elementsReportOf(mutants, projectRoot()))}\n`);
  } catch (error) {
    const remedy = 'Name another file. The verdicts are stored, so they need not be tried again.';
    throw new TetherError(`The report cannot be written to ${resolve(path)}: ${messageOf(error)}. ${remedy}`);
  }
}
