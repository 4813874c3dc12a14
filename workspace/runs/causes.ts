/** Describes what started a run, for the first line of the run log. */
import type { JestProcess } from '../../client/jest-process';
import { listed, counted } from '../../common/text';
import type { JestEvent } from '../../protocol/messages';
import { walkTree } from '../outline/tree';
import { refOf, type Target } from '../tree/targets';
import type { TestTree } from '../tree/test-tree';
import type { TestRequest } from './run';
import { joinedTitles, shortPath } from './run-log-text';

const MOST_NAMED = 3;

export const inEditor = (what: string): string => `Started in the editor: ${what}`;

/** Names the tests that a request asks for, such as `sum.test.js › adds`. */
export function subjectOf(
  { include, exclude = [], project }: TestRequest,
  root: string,
  tree: TestTree,
): string {
  const nameOfTarget = (target: Target): string => {
    const names = [shortPath(root, target.path) || `project ${target.project}`];
    for (const node of target.nodeId ? walkTree(tree.get(refOf(target))?.nodes ?? []) : []) {
      if (node.id === target.nodeId) return joinedTitles([...names, ...(node.test?.titles ?? [node.label])]);
    }
    return joinedTitles(names);
  };
  return (
    (include ? listed(include, MOST_NAMED, nameOfTarget) : 'all tests') +
    (project === undefined ? '' : ` in project ${project}`) +
    (exclude.length > 0 ? `, but for ${counted(exclude.length, 'hidden item')}` : '')
  );
}

/** Follows the events of one Jest, to describe the cause of each run that the user did not request in this editor. */
export class RunCauses {
  /** The cause of the latest run, and when it began. */
  latest = { cause: 'Started outside the editor', startedAt: performance.now() };
  readonly #changed = new Set<string>();
  #isSynced = false;

  constructor(
    private readonly jest: JestProcess,
    private readonly root: string,
  ) {}

  onEvent(event: JestEvent, isUnsaved = false): void {
    if (event.type === 'synced') this.#isSynced = true;
    if (event.type === 'changed') for (const file of event.changed) this.#changed.add(file);
    if (event.type !== 'run-start') return;
    const lateJoinNote = this.#isSynced ? '' : '. It was under way when the editor connected';
    this.latest = {
      cause: isUnsaved
        ? 'Started by typing, on the unsaved text'
        : this.#causeOf(event.commands) + lateJoinNote,
      startedAt: performance.now(),
    };
    if (!isUnsaved) this.#changed.clear();
  }

  #causeOf(commands: string[]): string {
    const { jest, root } = this;
    const changed = listed([...this.#changed], MOST_NAMED, (file) => shortPath(root, file));
    if (commands.some((id) => jest.isAwaiting(id)))
      return `Started by the editor's run mode${changed && `, after a change to ${changed}`}`;
    if (commands.length > 0) return 'Started by another window, or by the jest-tether command';
    if (!jest.info.watching) return 'Started by a one-off Jest, in a terminal or under the debugger';
    return changed ? `Started by a change to ${changed}` : "Started in Jest's terminal";
  }
}
