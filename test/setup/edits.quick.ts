import {
  chmodSync,
  existsSync,
  lstatSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { configFor } from '../../project/configs';
import { editFor } from '../../project/init/config-edit';
import { applyInit, planInit, type InitChange } from '../../project/init/init';
import { writeEdits } from '../../project/init/write-edit';
import { folderWith } from '../launch/folder-with';

const INSTALLED = { 'package.json': '{}', 'node_modules/jest-tether/package.json': '{}' };
const REQUIRE = "const { withTether } = require('jest-tether');";
const IMPORT = "import { withTether } from 'jest-tether';";

const editIn = (folder: string) => editFor(configFor(folder).file);

/** Also shows that a second time changes nothing, and that the edit can be taken back to the byte. */
async function edited(files: Record<string, string | Buffer>): Promise<Buffer> {
  const folder = folderWith({ ...INSTALLED, ...files });
  const edit = await editIn(folder);
  const original = readFileSync(edit.file);
  const undo = writeEdits([edit]);
  const result = readFileSync(edit.file);
  expect(await planInit(folder)).toEqual({ kind: 'nothing-to-do', file: edit.file });
  undo();
  expect(readFileSync(edit.file)).toEqual(original);
  return result;
}

test.each([
  [
    'jest.config.js',
    "// Ours.\n\n/** @type {import('jest').Config} */\nmodule.exports = {\n\t// why\n\tbail: 1,\n};\n",
    `// Ours.\n\n${REQUIRE}\n\n/** @type {import('jest').Config} */\nmodule.exports = withTether({\n\t// why\n\tbail: 1,\n});\n`,
  ],
  [
    'jest.config.cjs',
    '"use strict"\nconst base = require("./base") // shared\nmodule.exports = async () => ({ ...base })',
    '"use strict"\nconst base = require("./base") // shared\nconst { withTether } = require("jest-tether")\nmodule.exports = withTether(async () => ({ ...base }))',
  ],
  [
    'jest.config.js',
    'module.exports = {};\nif (ci) module.exports.bail = 1;',
    `${REQUIRE}\n\nmodule.exports = {};\nif (ci) module.exports.bail = 1;\n\nmodule.exports = withTether(module.exports);\n`,
  ],
  [
    'jest.config.ts',
    '/** @jest-config-loader esbuild-register */\nexport default {} satisfies Config;',
    `/** @jest-config-loader esbuild-register */\n${IMPORT}\n\nexport default withTether({} satisfies Config);`,
  ],
  [
    'jest.config.cts',
    "import type { Config } from 'jest';\n\nexport = config;",
    `import type { Config } from 'jest';\n${IMPORT}\n\nexport = withTether(config);`,
  ],
  [
    'jest.config.mts',
    'const a = {};\nexport { a as default };',
    `${IMPORT}\n\nconst a = {};\nexport default withTether(a);`,
  ],
  [
    'jest.config.mjs',
    'export default async function config() {\n  return {};\n}\nconsole.log(config);\n',
    `${IMPORT}\n\nasync function config() {\n  return {};\n}\nconsole.log(config);\n\nexport default withTether(config);\n`,
  ],
  [
    'jest.config.json',
    '{\n\t"reporters": ["summary"],\n\t"watchPlugins": [\n\t\t["a", {}] // first\n\t],\n\t"runner": "own" // keep\n}\n',
    '{\n\t"reporters": ["summary", "jest-tether/reporter"],\n\t"watchPlugins": [\n\t\t["a", {}], // first\n\t\t"jest-tether/watch-plugin"\n\t],\n\t"runner": "own" // keep\n}\n',
  ],
  [
    'package.json',
    '{"jest": {"watchPlugins": [], "projects": ["a", {"displayName": "b"}]}}',
    '{"jest": {"watchPlugins": ["jest-tether/watch-plugin"], "projects": ["a", {"displayName": "b", "runner": "jest-tether/white-runner"}], "reporters": [["jest-tether/reporter",{"letJestChoose":true}],"default"]}}',
  ],
  [
    'package.json',
    '{"scripts": {"test": "craco test --watchPlugins=own && echo \\"test\\""}}',
    '{"scripts": {"test": "craco test --watchPlugins=jest-tether/watch-plugin --watchPlugins=own && echo \\"test\\""}}',
  ],
])('edits %s: %j', async (name, before, after) => {
  expect(String(await edited({ [name]: before }))).toBe(after);
});

test.each([
  ['jest.config.js', '// café\nmodule.exports = {\n  bail: 1,\n};\n'],
  ['package.json', '{\n    "name": "café",\n    "jest": {}\n}\n'],
])('keeps the line ends, byte-order mark and code page of %s', async (name, text) => {
  const plain = String(await edited({ [name]: text }));
  for (const save of [
    (source: string) => Buffer.from(`\uFEFF${source.replaceAll('\n', '\r\n')}`),
    (source: string) => Buffer.from(source, 'latin1'),
  ]) {
    expect(await edited({ [name]: save(text) })).toEqual(save(plain));
  }
});

test('edits the config that the test script or package.json names, from any folder below', async () => {
  const files = { ...INSTALLED, 'conf/unit.js': 'module.exports = {};', 'src/a.js': '' };
  for (const manifest of [
    { scripts: { test: 'tsc -c x && jest -c conf/unit.js' } },
    { jest: './conf/unit.js' },
  ]) {
    const folder = folderWith({ ...files, 'package.json': JSON.stringify(manifest) });
    expect(basename((await editIn(join(folder, 'src'))).file)).toBe('unit.js');
  }
});

test.each([
  ['jest.config.js', 'module.exports = {', /does not parse[^]*module\.exports = withTether\(config\)/],
  ['jest.config.mjs', "export { default } from './base.mjs';", /another file[^]*export default withTether/],
  ['jest.config.ts', 'const a = {}; export default a; a.bail = 1;', /after it exports/],
  ['jest.config.js', 'const withTether = (a) => a; module.exports = withTether({});', /already has/],
  ['jest.config.json', '{\n"a": 1,,\n}', /line 2[^]*"watchPlugins": \["jest-tether\/watch-plugin"\]/],
  ['jest.config.json', '{ "reporters": "default" }', /reporters is not of the type/],
  ['jest.config.json', '{ "preset": "missing" }', /preset missing.*not installed/],
])('gives the lines to add for %s: %s', async (name, text, instructions) => {
  expect(await planInit(folderWith({ ...INSTALLED, [name]: text }))).toMatchObject({
    kind: 'by-hand',
    instructions: expect.stringMatching(instructions),
  });
});

test('refuses two configs and a file that Jest could not read', async () => {
  const two = folderWith({ 'package.json': '{ "jest": {} }', 'jest.config.js': '' });
  await expect(planInit(two)).rejects.toThrow(/jest\.config\.js and package\.json/);
  const wide = folderWith({ 'jest.config.js': Buffer.from('\uFEFFmodule.exports = {};', 'utf16le') });
  await expect(planInit(wide)).rejects.toThrow(/Save it as UTF-8/);
});

test('writes nothing without the package', async () => {
  const config = { 'jest.config.js': 'module.exports = {};' };
  const bare = await planInit(folderWith({ ...config, 'package.json': '{}', 'pnpm-lock.yaml': '' }));
  expect(bare.install).toBe('pnpm add --save-dev jest-tether');
  await expect(applyInit(bare as InitChange)).rejects.toThrow(/pnpm add/);
  expect(readFileSync(bare.file, 'utf8')).toBe(config['jest.config.js']);
});

test('neither writing nor taking back goes over what has changed since the plan', async () => {
  const text = '// café\nmodule.exports = {};';
  for (const newer of [Buffer.from('newer'), Buffer.from(text, 'latin1')]) {
    const edit = await editIn(folderWith({ ...INSTALLED, 'jest.config.js': text }));
    const undo = writeEdits([edit]);
    writeFileSync(edit.file, newer);
    expect(() => writeEdits([edit])).toThrow(/edited since/);
    expect(undo).toThrow(/left as it is now/);
    expect(readFileSync(edit.file)).toEqual(newer);
  }
  for (const [name, config] of Object.entries({ 'jest.config.ts': '', 'package.json': '{ "jest": {} }' })) {
    const folder = folderWith(INSTALLED);
    const edit = await editIn(folder);
    writeFileSync(join(folder, name), config);
    expect(() => writeEdits([edit])).toThrow(/edited since/);
    expect(existsSync(edit.file)).toBe(false);
  }
});

test("leaves alone an installed package's config, and one that is a link out of the project", async () => {
  const folder = folderWith({
    ...INSTALLED,
    'package.json': { scripts: { test: 'jest -c node_modules/shared/jest.js' } },
    'node_modules/shared/jest.js': 'module.exports = {};',
    'base.js': 'module.exports = {};',
    'app/package.json': '{}',
  });
  symlinkSync(join(folder, 'base.js'), join(folder, 'app/jest.config.js'));
  expect([await planInit(folder), await planInit(join(folder, 'app'))]).toMatchObject([
    { kind: 'by-hand', instructions: expect.stringContaining('belongs to an installed package') },
    { kind: 'by-hand', instructions: expect.stringMatching(/link to .*base\.js, outside the project/) },
  ]);
});

test('a linked config stays a link, and keeps its permissions', async () => {
  const folder = folderWith({ ...INSTALLED, 'shared.js': 'module.exports = {};' });
  const shared = join(folder, 'shared.js');
  chmodSync(shared, 0o640);
  const { mode } = statSync(shared);
  symlinkSync(shared, join(folder, 'jest.config.js'));
  writeEdits([await editIn(folder)]);
  expect(lstatSync(join(folder, 'jest.config.js')).isSymbolicLink()).toBe(true);
  expect([readFileSync(shared, 'utf8'), statSync(shared).mode]).toEqual([
    expect.stringContaining(REQUIRE),
    mode,
  ]);
});
