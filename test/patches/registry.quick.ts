import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { filesBelow } from '../../common/folders';
import { PatchCheck } from '../../common/patches/check';
import { PATCHES } from '../../common/patches/registry';
import { folderWith } from '../launch/folder-with';
import { repoRoot } from '../support/install';

const INSIDE_JEST = ['common', 'features', 'reporter', 'runner', 'session', 'watch-plugin'];
const declared = new Set(PATCHES.flatMap(({ files }) => files));
const sources = INSIDE_JEST.flatMap((folder) => filesBelow(join(repoRoot, folder)))
  .map((path) => ({ name: relative(repoRoot, path).replaceAll('\\', '/'), text: readFileSync(path, 'utf8') }))
  .filter(({ name }) => !name.startsWith('common/patch') && !name.includes('/editor/'));

test('every file that wraps a method, names a private member or reads the call stack is in the registry', () => {
  const patching = sources
    .filter(({ text }) => /\baround\(|\w\??\._[a-z]|prepareStackTrace/.test(text))
    .map(({ name }) => name);
  expect(patching.length).toBeGreaterThan(20);
  expect(patching.filter((name) => !declared.has(name))).toEqual([]);
});

test('every private member that the source names is checked', () => {
  const checked = new Set(
    PATCHES.flatMap(({ needs }) => needs).flatMap((need) =>
      'members' in need ? need.members.map(({ name }) => name) : need.functions,
    ),
  );
  const named = sources.flatMap(({ name, text }) =>
    [...text.matchAll(/(?:\w\??\.|')(_[a-z]\w+)/g)].map(([, member]) => ({ name, member })),
  );
  expect(named.filter(({ member }) => !checked.has(member))).toEqual([]);
});

test('the registry names no file that is gone', () => {
  const existing = new Set([...sources.map(({ name }) => name), 'project/resolved-config/probe.ts']);
  expect([...declared].filter((name) => !existing.has(name))).toEqual([]);
});

test('a feature is turned off if a package of Jest that it patches is gone', () => {
  const folder = folderWith({ 'core.js': '' });
  const check = new PatchCheck(join(folder, 'core.js'), folder);
  expect(check.describe(['runner'])).toMatch(/ is not found.*So this is turned off: the runner/);
});
