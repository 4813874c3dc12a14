import { counted } from '../../common/text';
import type { Setup } from '../../project/setups/setups';
import { templatesFor, type SetupEntry } from '../../project/setups/templates';
import { trySetup } from '../../project/setups/try-setup';
import { messageOf } from '../../protocol/tether-error';
import type { JestOutput } from '../messages';
import { asLabel } from '../text';
import { Aborted, ask, choose, withProgress } from './prompts';

/** The folder that is being set up, and what it takes to start a Jest there. */
export interface FolderToSetUp {
  name: string;
  root: string;
  bundles: string;
  /** The archive of the whole jest-tether package, which ships with the extension for `installPackage`. */
  carriedPackage: string;
  output: JestOutput;
  /** Returns the set-up that results from the entry together with the user's other settings. */
  setupOf: (entry: SetupEntry) => Setup;
}

export type Tools = Pick<FolderToSetUp, 'bundles' | 'carriedPackage' | 'output'>;

const askCommand = ({ name, command }: SetupEntry) =>
  ask(
    name ?? 'Command',
    'The command that starts Jest. It runs as you write it.',
    command,
    'Enter a command, such as: npm test --',
  );

const askFolder = async ({ cwd = '' }: SetupEntry) =>
  (await ask(
    'Folder',
    'Where the command runs, relative to the workspace folder. Empty: that folder.',
    cwd,
  )) || undefined;

async function editSeveral(entries: SetupEntry[]): Promise<void> {
  for (;;) {
    const { entry } = await choose('Commands', 'Choose a command to edit it', [
      { label: '$(play) Try them', entry: undefined },
      ...entries.map((each) => ({
        label: asLabel(each.name ?? ''),
        description: asLabel(each.command),
        entry: each,
      })),
    ]);
    if (!entry) return;
    entry.command = await askCommand(entry);
  }
}

/**
 * Starts Jest with the set-up. Resolves to a sentence about what Jest found, or rejects with the reason why the set-up
 * does not work.
 */
async function attempt(setup: Setup, { bundles, output }: FolderToSetUp): Promise<string> {
  const host = { bundles, env: process.env, onOutput: output.write };
  const title = `Trying "${setup.settings.command}"`;
  const { jestVersion, testFiles } = await withProgress(title, (signal) => trySetup(setup, host, signal));
  if (testFiles === 0) throw new Error(`Jest ${jestVersion} started, but found no test file.`);
  return `Jest ${jestVersion} found ${counted(testFiles, 'test file')}.`;
}

async function tryUntilAccepted(entry: SetupEntry, folderToSetUp: FolderToSetUp): Promise<string> {
  for (;;) {
    const setup = folderToSetUp.setupOf(entry);
    let cause: string;
    try {
      return await attempt(setup, folderToSetUp);
    } catch (error) {
      if (error instanceof Aborted) throw error;
      cause = messageOf(error);
    }
    folderToSetUp.output.write(setup, `\n${cause}\n`);
    folderToSetUp.output.show();
    const { label } = await choose(
      entry.name ?? 'Command',
      'That did not work. The output below says more.',
      [
        { label: 'Edit the command', detail: asLabel(cause) },
        { label: 'Change the folder', description: asLabel(setup.cwd) },
        { label: 'Try again' },
        { label: 'Keep it anyway' },
      ],
    );
    if (label === 'Keep it anyway') return 'The command was kept as it is.';
    if (label === 'Edit the command') entry.command = await askCommand(entry);
    if (label === 'Change the folder') entry.cwd = await askFolder(entry);
  }
}

/** Lets the user choose a template and edit its commands, and then tries each command by starting Jest with it. */
export async function commandStep(
  folderToSetUp: FolderToSetUp,
): Promise<{ entries: SetupEntry[]; outcome: string }> {
  const templates = await templatesFor(folderToSetUp.root);
  const { entries, label } = await choose(
    folderToSetUp.name,
    'What kind of project is this?',
    templates.map((template) => ({ ...template, description: template.fits ? 'detected' : undefined })),
  );
  const [only] = entries;
  if (entries.length > 1) await editSeveral(entries);
  else if (only) {
    only.command = await askCommand(only);
    if (label === 'Other') only.cwd = await askFolder(only);
  }
  const outcomes: string[] = [];
  for (const entry of entries) outcomes.push(await tryUntilAccepted(entry, folderToSetUp));
  return { entries, outcome: outcomes.length > 1 ? `Tried ${outcomes.length} commands.` : outcomes.join('') };
}
