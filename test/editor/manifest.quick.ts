import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot } from '../support/install';
import { artifacts } from './support/artifacts';

const read = (...path: string[]) => readFileSync(join(repoRoot, ...path), 'utf8');
const manifest = JSON.parse(read('extension', 'package.json'));
const { commands, configuration, menus } = manifest.contributes;

/** The first two cells of each table row in a section of docs/settings.md. */
function documented(section: string): Record<string, string> {
  const text = read('docs', 'settings.md')
    .split(/^## /m)
    .find((part) => part.startsWith(section))!;
  return Object.fromEntries(
    [...text.matchAll(/^\| `(jestTether\.[\w.]+)` +\| (.*?) +\|/gm)].map((row) => row.slice(1)),
  );
}

test('the docs list every setting with its default', () => {
  const settings = Object.entries<any>(configuration.properties);
  expect(documented('Settings')).toEqual(
    Object.fromEntries(settings.map(([name, setting]) => [name, `\`${JSON.stringify(setting.default)}\``])),
  );
});

test('the docs list every command with its title', () => {
  expect(documented('Commands')).toEqual(
    Object.fromEntries(commands.map(({ command, title }) => [command, title])),
  );
});

test('menus and the source name only commands that the manifest has', () => {
  const sources = readdirSync(join(repoRoot, 'extension'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => read('extension', file));
  const used = [
    ...Object.values<any>(menus)
      .flat()
      .map(({ command }) => command),
    ...[
      ...sources
        .join('')
        .matchAll(/\b(?:command|entry)\(\s*'(\w+)'|(?:command: |executeCommand\()'jestTether\.(\w+)'/g),
    ].map(([, registered, named]) => `jestTether.${registered ?? named}`),
  ];
  expect(commands.map(({ command }) => command)).toEqual(expect.arrayContaining(used));
});

test('the extension has the version of the package, and the types of its oldest VS Code', () => {
  const { version, devDependencies } = JSON.parse(read('package.json'));
  expect(manifest.version).toBe(version);
  expect(manifest.engines.vscode).toBe(`^${devDependencies['@types/vscode'].slice(1)}.0`);
});

test('the .vsix is under 1.5 MB, with the package that it carries', () => {
  expect(statSync(artifacts().vsix).size).toBeLessThan(1_500_000);
});
