/** Builds a line's inlay hints and its hover, which show logs, values, failures and the tests that reach the line. */
import { type Hover, type InlayHint, MarkupKind } from 'vscode-languageserver/node';
import { appendTo } from '../../common/maps';
import { shortened, counted } from '../../common/text';
import { valuesByLine, valuesInFull, valuesInShort } from '../../features/values/editor/value-text';
import { fullName } from '../../protocol/selection';
import { shortPath } from '../../workspace/runs/run-log-text';
import { fenced, oneLine } from '../../workspace/text';
import { placeOfLog } from '../../workspace/tree/marks';
import { brokenTestName, MOST_BROKEN_LISTED } from './breaking-edits/broken-text';
import type { OpenFolder } from './folders';
import { emptyOnTetherError } from './refusals';

const LOG_LENGTH = 100;
const MOST_TESTS_LISTED = 15;

/**
 * Returns the logs of a file by line. Outdated logs are left out, because the line of such a log is no longer known if
 * it is outside its test's file.
 */
function logsByLine({ folder }: OpenFolder, path: string): Map<number, string[]> {
  const byLine = new Map<number, string[]>();
  for (const mark of folder.tree.files.flatMap(({ mark, testMarks }) => [mark, ...testMarks])) {
    for (const log of mark.outdated ? [] : mark.logs) {
      const place = placeOfLog(log, mark);
      if (place?.file === path) appendTo(byLine, place.line, log.text);
    }
  }
  return byLine;
}

export function inlayHintsOf(
  open: OpenFolder,
  path: string,
  lines: string[],
  withLogs: boolean,
): InlayHint[] {
  const logs = [...(withLogs ? logsByLine(open, path) : [])].map(([line, texts]) => ({
    line,
    label: shortened(oneLine(texts.join(' │ ')), LOG_LENGTH),
    tooltip: texts.join('\n'),
  }));
  const values = [...valuesByLine(open.values.get(path) ?? [])].map(([line, all]) => ({
    line,
    label: valuesInShort(all),
    tooltip: valuesInFull(all)
      .map(({ test, text }) => `${test}\n${text}`)
      .join('\n\n'),
  }));
  return [...logs, ...values].flatMap(({ line, label, tooltip }) => {
    const character = lines[line - 1]?.length;
    if (character === undefined || !label) return [];
    return { position: { line: line - 1, character }, label, tooltip, paddingLeft: true };
  });
}

export async function hoverOf(
  open: OpenFolder,
  path: string,
  line: number,
  isMarkdown: boolean,
): Promise<Hover | null> {
  const { folder, view, values } = open;
  const failures = (view.diagnostics.get(path) ?? []).filter((each) => each.line === line);
  const broken = view.brokenAt(path, line).slice(0, MOST_BROKEN_LISTED);
  const logs = logsByLine(open, path).get(line) ?? [];
  const lineValues = (values.get(path) ?? []).filter((each) => each.line === line);
  const tests = folder.lineStates.canAnswerFor(path)
    ? await folder.lineStates.testsAt(path, line).catch(emptyOnTetherError)
    : [];
  const listed = tests
    .slice(0, MOST_TESTS_LISTED)
    .map(({ status, titles, file, outdated }) =>
      oneLine(
        `${status === 'failed' ? '✗' : '✓'} ${fullName(titles)} · ${shortPath(folder.scope.root, file)}${outdated ? ' (outdated)' : ''}`,
      ),
    );
  if (tests.length > listed.length) listed.push(`and ${tests.length - listed.length} more`);
  // All text from the user goes inside code blocks, where it is not read as Markdown.
  const sections = [
    ...failures.map(({ failure }) => ['A test fails here:', failure.message]),
    ...broken.map((test) => [
      'A test in another file fails:',
      `${brokenTestName(folder.scope.root, test)}\n\n${test.failure.message}`,
    ]),
    ...(logs.length > 0 ? [['Logged here:', logs.join('\n')]] : []),
    ...(lineValues.length > 0
      ? [
          [
            'Values:',
            valuesInFull(lineValues)
              .map(({ test, text }) => `${test}\n${text.replace(/^/gm, '  ')}`)
              .join('\n'),
          ],
        ]
      : []),
    ...(listed.length > 0
      ? [
          [
            `${counted(tests.length, 'test')} ${tests.length === 1 ? 'reaches' : 'reach'} this line:`,
            listed.join('\n'),
          ],
        ]
      : []),
  ];
  if (sections.length === 0) return null;
  const value = sections
    .map(([heading, text = '']) => `${heading}${isMarkdown ? fenced(text, 'text') : `\n${text}\n`}`)
    .join('\n');
  return { contents: { kind: isMarkdown ? MarkupKind.Markdown : MarkupKind.PlainText, value } };
}
