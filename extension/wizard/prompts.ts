/** The wizard's prompts. Dismissing any of them ends the wizard. Nothing is written before the last one is answered. */
import { ProgressLocation, TabInputText, Uri, window, workspace, type QuickPickItem } from 'vscode';
import { withoutLinks } from '../text';

const SCHEME = 'jest-tether-setup';

export class Aborted extends Error {}

const titled = (step: string) => ({ title: `Set Up Jest: ${step}`, ignoreFocusOut: true });

function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new Aborted();
  return answer;
}

export const choose = async <T extends QuickPickItem>(
  step: string,
  placeHolder: string,
  items: T[],
): Promise<T> => answered(await window.showQuickPick(items, { ...titled(step), placeHolder }));

export async function ask(step: string, prompt: string, value: string, whenEmpty?: string): Promise<string> {
  const validateInput = (text: string) => (text.trim() ? undefined : whenEmpty);
  return answered(await window.showInputBox({ ...titled(step), prompt, value, validateInput })).trim();
}

export async function confirm(message: string, detail: string, button: string): Promise<void> {
  answered(await window.showWarningMessage(message, { modal: true, detail }, button));
}

/** Shows a notification while `work` goes on. Its Cancel button aborts the signal, and ends the wizard. */
export const withProgress = <T>(title: string, work: (signal: AbortSignal) => Promise<T>): Thenable<T> =>
  window.withProgress(
    { location: ProgressLocation.Notification, title: withoutLinks(title), cancellable: true },
    (_, token) => {
      const stopper = new AbortController();
      token.onCancellationRequested(() => stopper.abort());
      return work(stopper.signal).catch((error: unknown) => {
        throw stopper.signal.aborted ? new Aborted() : error;
      });
    },
  );

/** Shows the text in a read-only editor while the question is open. */
export async function showing<T>(name: string, text: string, question: () => Promise<T>): Promise<T> {
  const provider = workspace.registerTextDocumentContentProvider(SCHEME, {
    provideTextDocumentContent: () => text,
  });
  try {
    // VS Code keeps a closed document for a while, and would show its old text under the same address.
    await window.showTextDocument(Uri.from({ scheme: SCHEME, path: `/${name}`, query: String(Date.now()) }));
    return await question();
  } finally {
    const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
    await window.tabGroups.close(
      tabs.filter(({ input }) => input instanceof TabInputText && input.uri.scheme === SCHEME),
    );
    provider.dispose();
  }
}
