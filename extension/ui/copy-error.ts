import { env, type Disposable } from 'vscode';
import { fullName } from '../../protocol/selection';
import type { Folders } from '../folders';
import { remark } from '../log';
import { failureOf, failureText } from '../results/messages';
import { chosenItems, isBelow, testsBelow, type Chosen } from './chosen-items';
import { command } from './command';
import { counted } from './text';

export function registerCopyError(folders: Folders): Disposable {
  return command('copyError', async (...args) => {
    const { message } = (args[0] ?? {}) as { message?: object };
    const failure = message && failureOf(message);
    const texts = failure ? [failureText(failure)] : chosenItems(folders, args).flatMap(errorsOf);
    if (texts.length === 0) return remark('Nothing fails there.');
    await env.clipboard.writeText(texts.join('\n\n'));
    remark(`Copied ${counted(texts.length, 'error')}.`);
  });
}

function errorsOf({ folder, items }: Chosen): string[] {
  // The error of a file is the error of each test in it.
  const files = folder.tree.views.filter(
    ({ item }) => isBelow(item, items) || items.some((own) => isBelow(own, [item])),
  );
  const ofFiles = files.flatMap(({ ref }) => folder.client.model.get(ref)?.error ?? []).map(failureText);
  const ofTests = testsBelow(folder, items).flatMap(({ node: { result } }) =>
    (result?.errors ?? []).map((error) => `${fullName(result?.titles ?? [])}\n\n${failureText(error)}`),
  );
  return [...folder.runs.failure.textFor(items), ...ofFiles, ...ofTests];
}
