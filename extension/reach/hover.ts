import {
  ConfigurationTarget,
  Disposable,
  Hover,
  languages,
  MarkdownString,
  workspace as vscodeWorkspace,
} from 'vscode';
import { counted } from '../../common/text';
import type { TestAtLine } from '../../features/reach/editor/line-states';
import type { LineState, ReachingTest } from '../../protocol/messages';
import { fullName } from '../../protocol/selection';
import { TetherError } from '../../protocol/tether-error';
import type { Folder } from '../../workspace/folder';
import { oneLine } from '../../workspace/text';
import { withTargets } from '../../workspace/tree/queries';
import type { Target } from '../../workspace/tree/targets';
import type { Workspace } from '../../workspace/workspace';
import { command } from '../messages';
import { settingsOf } from '../settings';
import type { LineBars } from './line-bars';

const MOST_LISTED = 8;

const HEADINGS: Record<LineState['state'], string> = {
  failed: 'A failing test reaches this line',
  partial: 'Passing tests reach this line, but not each of its branches',
  passed: 'Only passing tests reach this line',
  unreached: 'No test reaches this line',
};

/** Registers the hover that lists the tests that reach a line, and the commands for line states. */
export function registerReach(workspace: Workspace, bars: LineBars): Disposable {
  return Disposable.from(
    languages.registerHoverProvider(
      { scheme: 'file' },
      {
        async provideHover({ fileName }, position) {
          const state = bars.stateAt(fileName, position.line + 1);
          const lineStates = workspace.folderOf(fileName)?.lineStates;
          return (
            state &&
            lineStates &&
            new Hover(hoverTextOf(state, await lineStates.testsAt(fileName, state.line)))
          );
        },
      },
    ),
    command('runReachingTest', (test) => startTest(workspace, test, 'run')),
    command('debugReachingTest', (test) => startTest(workspace, test, 'debug')),
    command('toggleLineStates', () => {
      const isSetHere = settingsOf().inspect('lineStates')?.workspaceValue !== undefined;
      const target = isSetHere ? ConfigurationTarget.Workspace : ConfigurationTarget.Global;
      return settingsOf().update('lineStates', !bars.isShown(), target);
    }),
    vscodeWorkspace.onDidChangeConfiguration((event) => {
      if (!event.affectsConfiguration('jestTether.lineStates')) return;
      for (const { lineStates } of workspace.folders) lineStates.refresh();
    }),
  );
}

function hoverTextOf({ state, outdated }: LineState, tests: TestAtLine[]): MarkdownString {
  const text = new MarkdownString(`**Jest:** ${HEADINGS[state]}${outdated ? ' (outdated)' : ''}\n\n`, true);
  text.isTrusted = {
    enabledCommands: [
      'jestTether.runReachingTest',
      'jestTether.debugReachingTest',
      'jestTether.stepBackReachingTest',
    ],
  };
  for (const { file, project, titles, nth, status } of tests.slice(0, MOST_LISTED)) {
    // A parenthesis would end the link.
    const test = encodeURIComponent(JSON.stringify([{ file, project, titles, nth }])).replace(
      /[()]/g,
      (bracket) => (bracket === '(' ? '%28' : '%29'),
    );
    const place = `${project ? `[${project}] ` : ''}${vscodeWorkspace.asRelativePath(file)}`;
    text
      .appendMarkdown(`$(${status === 'failed' ? 'error' : 'pass'}) `)
      .appendMarkdown(`[Run](command:jestTether.runReachingTest?${test} "Run this test") `)
      .appendMarkdown(`[Debug](command:jestTether.debugReachingTest?${test} "Debug this test") `)
      .appendMarkdown(
        `[Step Back](command:jestTether.stepBackReachingTest?${test} "Step Back Through Test") `,
      )
      .appendText(oneLine(`${fullName(titles)} · ${place}`))
      .appendMarkdown('  \n');
  }
  if (tests.length > MOST_LISTED)
    text.appendText(
      `and ${counted(tests.length - MOST_LISTED, 'more test')}: see Run Tests That Reach This Line`,
    );
  return text;
}

/** Returns the test that a link in the hover names. */
export async function reachingTarget(workspace: Workspace, given: unknown): Promise<[Folder, Target]> {
  const test = given as ReachingTest | undefined;
  const folder = typeof test?.file === 'string' ? workspace.folderOf(test.file) : undefined;
  const [found] = test && folder ? await withTargets(folder.tree, [test]) : [];
  if (!folder || !found) throw new TetherError('That test is not in this window. Hover over the line again.');
  return [folder, found.target];
}

async function startTest(workspace: Workspace, given: unknown, how: 'run' | 'debug'): Promise<void> {
  const [folder, target] = await reachingTarget(workspace, given);
  const request = { include: [target] };
  await (how === 'run' ? folder.runs.run(request) : folder.debugging.debug(request));
}
