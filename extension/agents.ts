/** What the extension does for VS Code's chat: it offers the MCP server, and lets the tool `runTests` find test files. */
import {
  Disposable,
  EventEmitter,
  type ExtensionContext,
  lm,
  McpStdioServerDefinition,
  RelativePattern,
  Uri,
  version,
  workspace as vscodeWorkspace,
  type WorkspaceFolder,
} from 'vscode';
import { isAtLeast } from '../common/versions';
import { unpackedCommandLine } from '../project/setups/unpack-package';
import type { Workspace } from '../workspace/workspace';

/** In a larger project, the tool finds the other files only once Jest has started. */
const MOST_GUESSED_FILES = 2000;

interface ServerDefinition {
  args: string[];
  cwd?: Uri;
}

// These parts of VS Code's API came after the oldest version that we support.
declare module 'vscode' {
  const McpStdioServerDefinition:
    (new (label: string, command: string, args: string[]) => ServerDefinition) | undefined;
}
interface McpApi {
  registerMcpServerDefinitionProvider?(id: string, provider: object): Disposable;
}

export function registerMcpServer(
  workspace: Workspace,
  context: ExtensionContext,
  carriedPackage: string,
): Disposable {
  const [Definition, models] = [McpStdioServerDefinition, lm as McpApi | undefined];
  // An older VS Code may have these names as a proposed API, which throws if a published extension calls it.
  const isStable = isAtLeast(version, [1, 101]);
  if (!isStable || !Definition || !models?.registerMcpServerDefinitionProvider) return Disposable.from();
  const changed = new EventEmitter<void>();
  const rootsNow = () =>
    workspace.folders.flatMap(({ scope, pool }) => (pool.watchers.length > 0 ? scope : []));
  let announced = '';
  workspace.on('change', () => {
    const roots = JSON.stringify(rootsNow().map(({ root }) => root));
    if (roots !== announced) changed.fire();
    announced = roots;
  });
  const provider = models.registerMcpServerDefinitionProvider('jestTether', {
    onDidChangeMcpServerDefinitions: changed.event,
    provideMcpServerDefinitions: () =>
      rootsNow().map(({ name, root }, _, all) => {
        const label = all.length > 1 ? `jest-tether (${name})` : 'jest-tether';
        return Object.assign(new Definition(label, 'node', []), { cwd: Uri.file(root) });
      }),
    // The command line is unpacked only when a chat first needs the server.
    async resolveMcpServerDefinition(definition: ServerDefinition) {
      const ws = context.asAbsolutePath('dist/node_modules/ws');
      return Object.assign(definition, {
        args: [await unpackedCommandLine(carriedPackage, ws, context.globalStorageUri.fsPath), 'mcp'],
      });
    },
  });
  return Disposable.from(changed, provider);
}

export const hasChat = (): boolean => !vscodeWorkspace.getConfiguration('chat').get('disableAIFeatures');

/** The tool `runTests` only looks among the items that exist, and gives us no chance to start Jest first. */
export async function guessTestFiles(folder: WorkspaceFolder): Promise<string[]> {
  if (!hasChat()) return [];
  const pattern = new RelativePattern(folder, '{**/*[.-]test.*,**/*[.-]spec.*,**/__tests__/**}');
  const found = await vscodeWorkspace.findFiles(pattern, '**/node_modules/**', MOST_GUESSED_FILES);
  return found.map(({ fsPath }) => fsPath);
}
