/** Turns a change into a request for mutants, and joins the answers of several Jests. */
import { isFile, textOf } from '../../../common/folders';
import { SOURCE_FILE } from '../../../common/jest-files';
import { groupBy } from '../../../common/maps';
import type { Reply } from '../../../protocol/messages';
import { jointVerdict, type Mutant, type MutationRequest } from '../../../protocol/mutants';
import { TetherError } from '../../../protocol/tether-error';
import type { Change } from '../../check/editor/git';
import { changedLinesOf } from '../../check/editor/untested-lines';

/** Throws if git cannot say what has changed. */
export function changedSourcesOf({ files, problem }: Change): MutationRequest['sources'] {
  if (!files)
    throw new TetherError(`${problem} Without changed lines, choose the code to mutate yourself.`, 'unknown');
  return files.flatMap(({ file, before, beforeRename }) => {
    if (!SOURCE_FILE.test(file) || !isFile(file)) return [];
    const lines: [number, number][] = [];
    for (const line of changedLinesOf((before ?? beforeRename ?? '').toString(), textOf(file))) {
      const last = lines.at(-1);
      if (last?.[1] === line - 1) last[1] = line;
      else lines.push([line, line]);
    }
    return lines.length > 0 ? { file, lines, onlyIfCovered: true } : [];
  });
}

/** Throws if a Jest has not tried the mutants. */
export function mutantsIn(replies: Reply[]): Mutant[] {
  const all = replies.flatMap(({ verdict }) => {
    if (verdict?.mutants) return verdict.mutants;
    throw new TetherError(
      'A Jest of this project cannot try mutants. Update the jest-tether package, and restart it.',
      'unsupported',
    );
  });
  const same = groupBy(all, ({ file, line, column, original, replacement }) =>
    JSON.stringify([file, line, column, original, replacement]),
  );
  return [...same.values()]
    .map((verdicts) => ({
      ...(verdicts[0] as Mutant),
      undecided: undefined,
      reused: undefined,
      ...jointVerdict(verdicts),
    }))
    .sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column);
}
