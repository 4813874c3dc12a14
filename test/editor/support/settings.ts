/** How VS Code is set up for a test. */
export const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.editor.useModal': 'off',
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'workbench.tree.enableStickyScroll': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  // A tooltip would open wherever the mouse was left, and cover what is to be clicked next.
  'workbench.hover.delay': 3_600_000,
  'editor.hover.enabled': false,
  'window.menuStyle': 'custom',
  'window.dialogStyle': 'custom',
  'window.titleBarStyle': 'custom',
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'editor.cursorBlinking': 'solid',
  'editor.stickyScroll.enabled': false,
  'editor.quickSuggestions': { other: 'off' },
  'editor.autoIndent': 'none',
  'files.autoSave': 'off',
  'telemetry.telemetryLevel': 'off',
  'remote.autoForwardPorts': false,
  'git.enabled': false,
  'jestTether.autoStart': false,
  'javascript.validate.enable': false,
  'typescript.validate.enable': false,
  'typescript.disableAutomaticTypeAcquisition': true,
  'typescript.tsserver.useSyntaxServer': 'always',
  'terminal.integrated.gpuAcceleration': 'off',
  'terminal.integrated.localEchoEnabled': 'off',
  'terminal.integrated.shellIntegration.enabled': false,
  'terminal.integrated.defaultProfile.linux': 'plain',
  'terminal.integrated.profiles.linux': { plain: { path: 'bash', args: ['--norc'], env: { PS1: '$ ' } } },
};

/** Built-in extensions that would take most of a test's CPU time. */
const UNUSED = [
  'typescript-language-features',
  'json-language-features',
  'configuration-editing',
  'extension-editing',
  'emmet',
  'npm',
  'git',
  'github',
  'github-authentication',
  'merge-conflict',
]
  .map((name) => `vscode.${name}`)
  .concat('GitHub.copilot-chat');

export const WITHOUT_UNUSED_EXTENSIONS = { VSCODE_SKIP_BUILTIN_EXTENSIONS: UNUSED.join() };
