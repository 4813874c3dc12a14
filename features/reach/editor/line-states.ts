import type { JestProcess } from '../../../client/jest-process';
import { linesOf, testsReaching } from '../../../client/reach';
import { readIfPresent } from '../../../common/folders';
import { lineMoves } from '../../../common/line-moves';
import { getOrCreate } from '../../../common/maps';
import { orderBy } from '../../../common/order-by';
import type { LineState, ReachingTest, TestStatus } from '../../../protocol/messages';
import { fileKey, testKey } from '../../../protocol/results';
import { TetherError } from '../../../protocol/tether-error';
import type { Services } from '../../../workspace/services';
import type { UnsavedEvents } from '../../unsaved/editor/unsaved-events';
import type { UnsavedResults } from '../../unsaved/editor/unsaved-results';

const TYPING_PAUSE_MS = 100;

export interface TestAtLine extends ReachingTest {
  status: TestStatus;
}

interface StatesOfText {
  /** The text that the states' line numbers refer to. */
  text: string;
  states: LineState[];
}

type Collaborators = Services<'scope' | 'client' | 'documents' | 'messages' | 'lineView'> & {
  results: UnsavedResults;
  events: UnsavedEvents;
};

/** Keeps the line states of the visible files up to date, and moves them along with unsaved edits. */
export class LineStates {
  readonly #answers = new Map<string, StatesOfText>();
  /** The files that Jest is being asked about. `isStale` says that Jest must be asked again once it has answered. */
  readonly #asking = new Map<string, { isStale: boolean }>();
  #typingPause?: NodeJS.Timeout;

  constructor(private readonly parts: Collaborators) {
    parts.client.on('event', (event) => {
      const { type } = event.type === 'unsaved' ? event.event : event;
      if (['run-end', 'changed', 'synced', 'status', 'unsaved-outdated'].includes(type)) this.refresh();
    });
    parts.client.on('disconnect', () => this.refresh());
  }

  /** Call when the set of visible files changes, and when the user shows or hides the states. */
  refresh(): void {
    const { scope, documents, lineView } = this.parts;
    const shown = lineView.isShown() ? documents.visible.map(({ fileName }) => fileName) : [];
    for (const file of this.#answers.keys()) {
      if (shown.includes(file)) continue;
      this.#answers.delete(file);
      lineView.show(file, []);
    }
    for (const file of new Set(shown)) {
      if (!scope.owns(file)) continue;
      this.#draw(file);
      this.#ask(file).catch(this.parts.messages.logError);
    }
  }

  didEdit(file: string): void {
    if (!this.#answers.has(file)) return;
    clearTimeout(this.#typingPause);
    const drawAll = () => [...this.#answers.keys()].forEach((each) => this.#draw(each));
    this.#typingPause = setTimeout(drawAll, TYPING_PAUSE_MS).unref();
  }

  /** Whether a Jest can say which tests reach a line of the file, without running any. */
  canAnswerFor(file: string): boolean {
    return this.parts.client.watcherFor(file)?.can('reach') ?? false;
  }

  /**
   * Returns the tests that reach a line, with the failing tests first. `line` refers to the text of the open document.
   */
  async testsAt(file: string, line: number): Promise<TestAtLine[]> {
    const { results, documents } = this.parts;
    const { watchers, text = '' } = this.#knownText(file);
    const knownLine = lineMoves(documents.textOf(file) ?? '', text).get(line)?.line;
    const tests =
      knownLine === undefined ? [] : await testsReaching(watchers, file, knownLine, this.#hasUnsaved);
    const statuses = new Map<string, Map<string, TestStatus>>();
    const statusOf = (test: ReachingTest) => {
      const byTest = () => new Map(results.get(test)?.tests.map((each) => [testKey(each), each.status]));
      return getOrCreate(statuses, fileKey(test), byTest).get(testKey(test)) ?? 'not-run';
    };
    return tests
      .map((test) => ({ ...test, status: statusOf(test) }))
      .sort(orderBy(({ status }) => status !== 'failed'));
  }

  get #watchers(): JestProcess[] {
    return this.parts.client.processes.filter((jest) => jest.can('reach'));
  }

  readonly #hasUnsaved = (jest: JestProcess): boolean => this.parts.events.documentsIn(jest) !== undefined;

  /** Returns the latest text of the file that a watcher has run, and the watchers that have run that text. */
  #knownText(file: string): { watchers: JestProcess[]; text?: string } {
    const textIn = (jest: JestProcess) =>
      this.parts.events.documentsIn(jest)?.find((each) => each.file === file)?.text;
    const text = this.#watchers.map(textIn).find((each) => each !== undefined);
    return {
      watchers: this.#watchers.filter((jest) => textIn(jest) === text),
      text: text ?? readIfPresent(file),
    };
  }

  async #ask(file: string): Promise<void> {
    const pendingRequest = this.#asking.get(file);
    if (pendingRequest) return void (pendingRequest.isStale = true);
    const asking = { isStale: true };
    this.#asking.set(file, asking);
    try {
      while (asking.isStale) {
        asking.isStale = false;
        const answer = await this.#answerFor(file);
        const { documents, lineView } = this.parts;
        if (!answer || !lineView.isShown() || !documents.visible.some(({ fileName }) => fileName === file))
          continue;
        this.#answers.set(file, answer);
        this.#draw(file);
      }
    } finally {
      this.#asking.delete(file);
    }
  }

  async #answerFor(file: string): Promise<StatesOfText | undefined> {
    const last = this.#answers.get(file);
    if (this.#watchers.length === 0) {
      // Like marks, line states remain after their Jest has ended. They are removed if the user turns reach off.
      const kept = this.parts.client.watcherFor(file) ? [] : last?.states;
      return last && { text: last.text, states: kept?.map((each) => ({ ...each, outdated: true })) ?? [] };
    }
    try {
      const { watchers, text } = this.#knownText(file);
      const states = await linesOf(watchers, file, this.#hasUnsaved);
      // The answer is dropped if a save or a run has changed the text meanwhile. Jest reports that event, and is then
      // asked again.
      return text !== undefined && text === this.#knownText(file).text ? { text, states } : undefined;
    } catch (error) {
      if (!(error instanceof TetherError)) throw error;
      return undefined;
    }
  }

  #draw(file: string): void {
    const { documents, lineView } = this.parts;
    const answer = this.#answers.get(file);
    if (!answer) return;
    const moves =
      answer.states.length > 0 && lineMoves(answer.text, documents.open.get(file)?.getText() ?? '');
    const states = answer.states.flatMap(({ line, state, outdated }) => {
      const moved = moves && moves.get(line);
      return moved ? { line: moved.line, state, outdated: outdated ?? moved.isEdited } : [];
    });
    lineView.show(file, states);
  }
}
