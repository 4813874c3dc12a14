/**
 * Reads a test file's result defensively. A runner other than Jest's own may leave out parts of a result, or give them
 * other types.
 */
import type { FileRef, FileResult } from '../../protocol/messages';
import { hasFailure } from '../../protocol/results';
import { messageOf } from '../../protocol/tether-error';
import { checkFileResult, unreadableResult } from '../../protocol/validation';
import { EditorLines } from './editor-lines';
import { execFailure, type NotedFile, translateFile } from './translate';

/** Always returns a result that clients can read. That result has a failure if Jest counts the file as failed. */
export function readResult(
  ref: FileRef,
  jestResult: NotedFile,
  nameFilter?: RegExp,
  lines = new EditorLines(ref.file),
): FileResult {
  try {
    // A result from the circus wrapper is known to be well formed, and checking thousands of tests takes time.
    const result = jestResult.tether
      ? translateFile(ref, jestResult, nameFilter, lines)
      : checkFileResult(translateFile(ref, withDefaults(jestResult), nameFilter, lines));
    if (jestResult.numFailingTests > 0 && !hasFailure(result))
      result.error = lines.failure(execFailure({ message: jestResult.failureMessage }, ref.file));
    return result;
  } catch (error) {
    const printed = typeof jestResult.failureMessage === 'string' ? jestResult.failureMessage : '';
    const { message } = execFailure({ message: `${messageOf(error)}\n\n${printed}` });
    return unreadableResult(ref, `Check the project's \`runner\`. ${message}`);
  }
}

const finite = (value: unknown) => (Number.isFinite(value) ? (value as number) : undefined);

function withDefaults(result: NotedFile): NotedFile {
  const { perfStats, snapshot, testExecError, testResults } = result;
  return {
    ...result,
    testExecError: testExecError ?? undefined,
    perfStats: { ...perfStats, start: finite(perfStats?.start) ?? 0, end: finite(perfStats?.end) ?? 0 },
    snapshot: { ...snapshot, uncheckedKeys: snapshot?.uncheckedKeys ?? [] },
    testResults: testResults.map((test) => ({
      ...test,
      title: String(test.title ?? ''),
      ancestorTitles: (test.ancestorTitles ?? []).map(String),
      failureMessages: (test.failureMessages ?? []).map(String),
      duration: finite(test.duration),
    })),
  };
}

/** Compiles the run's `testNamePattern` into the `nameFilter` that `readResult` takes. */
export function compileFilter(pattern?: string): RegExp | undefined {
  try {
    return pattern ? new RegExp(pattern, 'i') : undefined;
  } catch {
    // Jest fails every file on an invalid pattern, and says why.
    return undefined;
  }
}
