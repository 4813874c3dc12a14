import { parse } from 'jsonc-parser';
import { hasLaunchEntry, withLaunchEntry } from '../../project/setups/launch-json';
import { isSwitchedOn, resolveSettings } from '../../project/settings/settings';
import { vscodeJestDebugNames } from '../../project/settings/vscode-jest-settings';

const common = (ours: object, theirs: object) => resolveSettings('shop', { ...ours }, { ...theirs }).common;

test.each([
  [{}, { runMode: 'on-demand', autoStart: true, runAllOnStart: false, coverage: false }],
  [{ runMode: 'watch' }, { runMode: 'watch' }],
  [{ runMode: 'deferred' }, { runMode: 'on-demand', autoStart: false }],
  [
    { runMode: { type: 'on-save', testFileOnly: true, showInlineError: true } },
    { runMode: 'on-save-test-file' },
  ],
  [
    { runMode: { type: 'watch', runAllTestsOnStartup: true, coverage: true, deferred: true } },
    { runMode: 'watch', runAllOnStart: true, coverage: true, autoStart: false },
  ],
  [
    { runMode: 'on-save', autoRun: 'legacy', showCoverageOnLoad: true },
    { runMode: 'on-save', runAllOnStart: false, coverage: false },
  ],
  [
    { autoRun: 'default', showCoverageOnLoad: true },
    { runMode: 'watch', coverage: true },
  ],
  [{ autoRun: 'off' }, { runMode: 'on-demand' }],
  [{ autoRun: 'legacy' }, { runMode: 'watch', runAllOnStart: true }],
  [{ autoRun: { watch: false, onSave: 'test-src-file' } }, { runMode: 'on-save' }],
  [{ autoRun: { watch: false, onSave: 'test-file' } }, { runMode: 'on-save-test-file' }],
  [{ autoRun: { watch: false, onStartup: ['all-tests'] } }, { runMode: 'on-demand', runAllOnStart: true }],
  [
    { shell: '/bin/zsh', nodeEnv: { PORT: 80 } },
    { shell: { path: '/bin/zsh', args: [] }, env: { PORT: '80' } },
  ],
  [
    { shell: null, nodeEnv: null, rootPath: '', runMode: null, virtualFolders: null },
    { env: {}, runMode: 'on-demand' },
  ],
])('vscode-jest’s %j', (theirs, expected) => {
  expect(common({}, theirs)).toMatchObject(expected);
});

test('ours win where both are set', () => {
  const theirs = { jestCommandLine: 'yarn test', rootPath: 'app', runMode: 'watch', enable: false };
  expect(common({ command: 'jest', runMode: 'on-demand', enable: true }, theirs)).toMatchObject({
    command: 'jest',
    cwd: 'app',
    runMode: 'on-demand',
    enable: true,
  });
  expect(isSwitchedOn('shop', {}, { disabledWorkspaceFolders: ['shop'] })).toBe(false);
  expect(isSwitchedOn('shop', {}, { disabledWorkspaceFolders: ['other'], runMode: 7 })).toBe(true);
});

test('virtual folders become set-ups, unless ours say how Jest starts', () => {
  const theirs = {
    runMode: 'watch',
    disabledWorkspaceFolders: ['old'],
    virtualFolders: [
      { name: 'unit', rootPath: 'app', nodeEnv: null },
      { name: 'e2e', jestCommandLine: 'npm run e2e --', runMode: 'on-demand' },
      { name: 'old' },
      { name: 'off', enable: false },
    ],
  };
  expect(resolveSettings('shop', { env: { A: '1' } }, theirs).listed).toMatchObject([
    { name: 'unit', cwd: 'app', runMode: 'watch', env: { A: '1' } },
    { name: 'e2e', command: 'npm run e2e --', runMode: 'on-demand' },
  ]);
  expect(resolveSettings('shop', { command: 'jest' }, theirs).listed).toBeUndefined();
  expect(resolveSettings('shop', { setups: [{ name: 'mine' }] }, theirs).listed).toMatchObject([
    { name: 'mine' },
  ]);
  expect(vscodeJestDebugNames('shop')).toEqual(
    ['.v2.shop', '.shop', '.v2', ''].map((end) => `vscode-jest-tests${end}`),
  );
});

test('a wrong setting is named', () => {
  expect(() => common({ runMode: 'always' }, {})).toThrow(
    /jestTether\.runMode is "always", where .*"on-save"/,
  );
  expect(() => common({}, { virtualFolders: [{ rootPath: 'a' }] })).toThrow('jest.virtualFolders.0.name');
});

describe('launch.json', () => {
  const entry = { name: 'Debug Jest', type: 'node' };
  const text =
    '{\r\n\t// mine\r\n\t"configurations": [\r\n\t\t{ "name": "App" /* port */ }, // last\r\n\t],\r\n}\r\n';

  test('keeps every other byte when an entry is added or replaced', () => {
    const added = withLaunchEntry(text, entry);
    expect(parse(added).configurations).toEqual([{ name: 'App' }, entry]);
    expect(added.replace(/,\s*\{\s*"name": ?"Debug Jest"[^}]*\}/, '')).toBe(text);
    expect([text, added].map((each) => hasLaunchEntry(each, entry.name))).toEqual([false, true]);

    const replaced = withLaunchEntry(added, { ...entry, type: 'other' });
    expect(parse(replaced).configurations).toEqual([{ name: 'App' }, { ...entry, type: 'other' }]);
    expect(replaced.replace(/,\s*\{\s*"name": "Debug Jest"[^}]*\}/, '')).toBe(text);
  });

  test.each(['', '{}', '{ "configurations": [ // none yet\n] }'])('can be %j', (start) => {
    expect(parse(withLaunchEntry(start, entry)).configurations).toEqual([entry]);
  });

  test('is refused when it is broken', () => {
    expect(() => withLaunchEntry('{\n"configurations": [ { ] }', entry)).toThrow(
      'launch.json has an error on line 2',
    );
  });
});
