/** Decides which records are current in one view, and asks the compiler about the modules that only it can decide. */
import type { CodeInput, Scope, TestRecord } from '../../shared/inputs';
import { isUnchanged, judge, currentRecordsAmong, type Verdict, type View } from '../../shared/is-current';
import type { CompiledModules } from '../inputs/compilations';

/** Modules are sent to the compiler in growing batches, because the first answers often decide most of the records. */
const FIRST_BATCH = 16;

export class Judge {
  readonly #verdicts = new WeakMap<Scope, Verdict>();

  constructor(
    readonly modules: CompiledModules,
    private readonly installedVerdicts: WeakMap<Scope, Verdict>,
    readonly view: View,
  ) {}

  verdictOn(record: Pick<TestRecord, 'scopes'>): Verdict {
    return judge(record, this.view, ({ holds }) =>
      holds === 'installed' ? this.installedVerdicts : this.#verdicts,
    );
  }

  isCurrent(record: Pick<TestRecord, 'scopes'>): boolean {
    return isUnchanged(this.verdictOn(record));
  }

  currentRecordsAmong(records: readonly TestRecord[]): TestRecord[] {
    return currentRecordsAmong(records, (record) => this.isCurrent(record));
  }

  /**
   * Asks the compiler until it is clear which records stand in each list. Each list holds the records of one test file.
   * Edited modules are sent first, and the others follow in batches. Resolves to false if the compiler could not
   * answer, in which case some records count as outdated for now.
   */
  async settle(lists: (readonly TestRecord[])[]): Promise<boolean> {
    const asked = new Set<CodeInput>();
    for (let size = FIRST_BATCH; ; size *= 4) {
      const open = lists.map((records) =>
        this.#undecidedInputsOf(records).filter((input) => !asked.has(input)),
      );
      lists = lists.filter((_, index) => open[index]?.length);
      const byName = new Map(open.flat().map((input) => [`${input.name}\0${input.options}`, input]));
      if (byName.size === 0) return true;
      const isEdited = ({ name, source }: CodeInput) =>
        this.view.file({ aspect: 'content', name }) !== source;
      const edited = open.flat().filter(isEdited);
      const batch = edited.length > 0 ? edited : [...byName.values()].slice(0, size);
      for (const input of batch) asked.add(input);
      if (!(await this.modules.ask(batch))) return false;
    }
  }

  /** Whether `settle` would ask the compiler about these records of one test file. */
  needsCompiler(records: readonly TestRecord[]): boolean {
    return this.#undecidedInputsOf(records).length > 0;
  }

  #undecidedInputsOf(records: readonly TestRecord[]): CodeInput[] {
    const candidates = currentRecordsAmong(records, (record) => this.verdictOn(record).changed.length === 0);
    return candidates.flatMap((record) => this.verdictOn(record).open);
  }
}
