/**
 * Decides whether a record is current. It is so only while every one of its inputs can be shown to hold in a view of the
 * world. The disk is one view, and the disk under an editor's unsaved text is another. Nothing here reads either.
 */
import { isAltered } from '../../reach/shared/edit';
import type { InstrumentedModule } from '../../reach/shared/instrumented-module';
import { UNKNOWN, withoutNames } from '../observer/fingerprints';
import type { CodeInput, FileInput, Input, ResolutionInput, Scope, TestRecord } from './inputs';

export interface CompiledModule {
  id: string;
  /** Absent where the module does not compile, or has no probes. */
  instrumented?: InstrumentedModule;
}

export interface View {
  file(input: Pick<FileInput, 'aspect' | 'name' | 'isOnlyOnDisk'>): string;
  resolution(input: ResolutionInput): string;
  variable(name: string): string;
  setup(name: string): string;
  /** As in CodeInput. */
  readonly compiler: string;
  /** Undefined until the compiler has been asked. */
  compiled(input: CodeInput): CompiledModule | undefined;
}

export interface Verdict {
  changed: Input[];
  /** Only the compiler can tell whether these have changed. Until it has, the record is not current. */
  open: CodeInput[];
}

export const isUnchanged = ({ changed, open }: Verdict): boolean => changed.length + open.length === 0;

/** `known` holds the verdicts on scopes that were judged in the same view before. */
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
 * Of a test file's records, the latest first, those whose verdicts stand: the latest whole one that is current, and the
 * current ones of single tests that came after it.
 */
export function standingAmong<Record extends Pick<TestRecord, 'isWhole'>>(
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

function holdsAsCompiled(input: CodeInput, view: View): boolean | undefined {
  const hasSameSource = view.file({ aspect: 'content', name: input.name }) === input.source;
  if (hasSameSource && view.compiler === input.compiler) return true;
  if (!hasSameSource && !input.hits) return false;
  const compiled = view.compiled(input);
  if (!compiled || compiled.id === input.compiled) return compiled && true;
  return (
    input.hits !== undefined &&
    compiled.instrumented !== undefined &&
    !isAltered(input.hits, compiled.instrumented)
  );
}
