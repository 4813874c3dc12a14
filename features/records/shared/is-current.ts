/**
 * Decides whether a record is current, which it is only while every one of its inputs can be shown to be unchanged. An
 * input that is unchanged is said to "hold". Inputs are compared with a `View`, which is either the disk or the disk
 * with an editor's unsaved text laid over it. This file reads nothing itself.
 *
 * Most inputs hold if the view gives the same fingerprint as the record. A compiled module follows other rules, which
 * are listed at `holdsAsCompiled`.
 */
import { isAffectedByEdit } from '../../reach/shared/edit';
import type { InstrumentedModule } from '../../reach/shared/instrumented-module';
import { UNKNOWN, withoutNames } from '../observer/fingerprints';
import type { CodeInput, FileInput, Input, ResolutionInput, Scope, TestRecord } from './inputs';

export interface CompiledModule {
  id: string;
  /** Absent if the module does not compile or has no probes. */
  instrumented?: InstrumentedModule;
}

/** Gives the present fingerprint of each kind of input. */
export interface View {
  file(input: Pick<FileInput, 'aspect' | 'name' | 'isOnlyOnDisk'>): string;
  resolution(input: ResolutionInput): string;
  variable(name: string): string;
  setup(name: string): string;
  /** The present revision of the compiler's inputs. See `CodeInput.compiler`. */
  readonly compiler: string;
  /** Returns what the module compiles to now, or undefined if the compiler has not been asked yet. */
  compiled(input: CodeInput): CompiledModule | undefined;
}

/** The outcome of comparing the inputs of a record or a scope with a view. */
export interface Verdict {
  changed: Input[];
  /**
   * The modules for which only the compiler can tell whether they have changed. Until it answers, the record is not
   * current.
   */
  open: CodeInput[];
}

export const isUnchanged = ({ changed, open }: Verdict): boolean => changed.length + open.length === 0;

/** Compares a record's inputs with the view. `known` gives the cache of verdicts on scopes for that same view. */
export function judge(
  { scopes }: Pick<TestRecord, 'scopes'>,
  view: View,
  known?: (scope: Scope) => WeakMap<Scope, Verdict>,
): Verdict {
  const verdicts = scopes.map((scope) => {
    const verdict = known?.(scope).get(scope) ?? judgeScope(scope, view);
    if (verdict.open.length === 0) known?.(scope).set(scope, verdict);
    return verdict;
  });
  return { changed: verdicts.flatMap(({ changed }) => changed), open: verdicts.flatMap(({ open }) => open) };
}

/**
 * Picks the records whose results still apply from a test file's records, which come latest first. These "standing"
 * records are the latest current run of the whole file, and the current runs of single tests that came after that run.
 */
export function currentRecordsAmong<Record extends Pick<TestRecord, 'isWhole'>>(
  records: readonly Record[],
  isCurrent: (record: Record) => boolean,
): Record[] {
  const standing: Record[] = [];
  for (const record of records) {
    if (!isCurrent(record)) continue;
    standing.push(record);
    if (record.isWhole) break;
  }
  return standing;
}

function judgeScope({ inputs }: Scope, view: View): Verdict {
  const verdict: Verdict = { changed: [], open: [] };
  for (const input of inputs) {
    const outcome = input.kind === 'code' ? holdsAsCompiled(input, view) : holds(input, view);
    if (outcome === false) verdict.changed.push(input);
    else if (outcome === undefined) verdict.open.push(input as CodeInput);
  }
  return verdict;
}

function holds(input: Exclude<Input, CodeInput>, view: View): boolean {
  if (input.fingerprint === UNKNOWN) return false;
  if (input.kind === 'file') return withoutNames(view.file(input), input.except) === input.fingerprint;
  if (input.kind === 'resolution') return view.resolution(input) === input.fingerprint;
  return view[input.kind](input.name) === input.fingerprint;
}

/**
 * Returns whether a module is unchanged for the run that loaded it. The first rule that applies decides:
 * - The module holds if its source and the compiler's other inputs are both the same.
 * - It has changed if its source differs and the run recorded no probe hits for it.
 * - The answer is undefined if the compiler has not been asked yet.
 * - It holds if compiling gives the same id as before.
 * - Otherwise it holds only if the probe hits show that the difference cannot affect the run.
 */
function holdsAsCompiled(input: CodeInput, view: View): boolean | undefined {
  const hasSameSource = view.file({ aspect: 'content', name: input.name }) === input.source;
  if (hasSameSource && view.compiler === input.compiler) return true;
  if (!hasSameSource && !input.hits) return false;
  const compiled = view.compiled(input);
  if (!compiled || compiled.id === input.compiled) return compiled && true;
  return (
    input.hits !== undefined &&
    compiled.instrumented !== undefined &&
    !isAffectedByEdit(input.hits, compiled.instrumented)
  );
}
