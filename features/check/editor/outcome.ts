/** Joins the verdicts of a project's Jests with git's account of the change. The command line and the editor share this. */
import { createHash } from 'node:crypto';
import { relative } from 'node:path';
import { textOf } from '../../../common/folders';
import { groupBy } from '../../../common/maps';
import type { ChangedFile, CheckedSource, CheckVerdict, Reply } from '../../../protocol/messages';
import { TetherError } from '../../../protocol/tether-error';
import type { Change, FileChange } from './git';
import { type UntestedLine, untestedLinesOf } from './untested-lines';

const NOT_LOADED = 'It does not compile, or a test that starts a process may run it.';

export interface CheckOutcome extends Omit<CheckVerdict, 'sources' | 'withoutReach'> {
  untested: UntestedLine[];
  /** Why no line could be judged, or why the wrong lines may have been. */
  whyLinesAreUnknown: string[];
  /** Why some of the changed lines could not be judged. */
  lineWarnings: string[];
  warnings: string[];
}

export const changesForJest = ({ files }: Change): ChangedFile[] | undefined =>
  files?.map(({ file, before }) => ({
    file,
    before: before === null ? '' : before && createHash('sha1').update(before).digest('base64'),
  }));

/** Warnings name files by their paths from `root`. */
export function outcomeOf(replies: Reply[], { files = [], problem }: Change, root: string): CheckOutcome {
  const verdicts = replies.map(verdictIn);
  const all = <Item>(pick: (verdict: CheckVerdict) => Item[]) => verdicts.flatMap(pick);
  const total = (status: keyof CheckVerdict['counts']) =>
    verdicts.reduce((sum, { counts }) => sum + counts[status], 0);
  const sources = groupBy(
    all(({ sources }) => sources),
    ({ file }) => file,
  );
  const withoutReach = all(({ withoutReach }) =>
    withoutReach ? [`Untested lines are not known. ${withoutReach}`] : [],
  );
  // A Jest without reach may have run any line, so no line is called untested then.
  const judged = (withoutReach.length > 0 ? [] : files)
    .toSorted((a, b) => a.file.localeCompare(b.file))
    .map((change) => judgeLines(change, sources.get(change.file) ?? [], root));
  return {
    ran: all(({ ran }) => ran),
    reused: all(({ reused }) => reused),
    counts: {
      passed: total('passed'),
      failed: total('failed'),
      skipped: total('skipped'),
      todo: total('todo'),
    },
    failures: all(({ failures }) => failures),
    failedBefore: all(({ failedBefore }) => failedBefore),
    contradictions: all(({ contradictions }) => contradictions),
    untested: judged.flatMap(({ untested }) => untested),
    whyLinesAreUnknown: [...new Set([problem ?? [], withoutReach].flat())],
    lineWarnings: judged.flatMap(({ warnings }) => warnings),
    warnings: [...new Set(replies.flatMap(({ warnings = [] }) => warnings))],
  };
}

/** Returns a line such as `2,012 passed: 3 files ran, 46 unchanged`. */
export function summaryLineOf({ counts, failures, ran, reused }: CheckOutcome): string {
  const number = (count: number) => String(count).replace(/\B(?=(\d{3})+$)/g, ',');
  const files = (count: number) => `${number(count)} file${count === 1 ? '' : 's'}`;
  const errors = failures.filter(({ error }) => error).length;
  const totals = [
    counts.failed > 0 && `${number(counts.failed)} failed`,
    errors > 0 && `${files(errors)} with errors`,
    `${number(counts.passed)} passed`,
    counts.skipped > 0 && `${number(counts.skipped)} skipped`,
    counts.todo > 0 && `${number(counts.todo)} todo`,
  ];
  return `${totals.filter(Boolean).join(', ')}: ${files(ran.length)} ran, ${number(reused.length)} unchanged`;
}

function verdictIn({ verdict, error }: Reply): CheckVerdict {
  if (verdict) return verdict;
  throw new TetherError(
    error?.message ?? 'Jest has given no verdict. Update the jest-tether package.',
    error?.code,
  );
}

function judgeLines({ file, before, beforeRename }: FileChange, answers: CheckedSource[], root: string) {
  if (!answers.some(({ isCovered }) => isCovered)) return { untested: [], warnings: [] };
  const texts = { file, before: (before ?? beforeRename ?? '').toString(), after: textOf(file) };
  const { untested, isKnown } = untestedLinesOf(texts, answers);
  const reasons = [...new Set(answers.flatMap(({ warnings }) => warnings))].join(' ') || NOT_LOADED;
  return {
    untested,
    warnings: isKnown ? [] : [`Not every changed line of ${relative(root, file)} can be judged. ${reasons}`],
  };
}
