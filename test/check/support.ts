import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { filesBelow } from '../../common/folders';
import { shellProject } from '../shell/support';
import type { Files, Project } from '../support/project';

export const CART = `exports.total = (price, count) => {
  return price * count;
};
exports.label = (name) => {
  return name.trim();
};
`;

/** Two test files that load one module, and each call one of its functions. */
export const SHOP: Files = {
  'cart.js': CART,
  'total.test.js': `test('total', () => expect(require('./cart').total(2, 3)).toBe(6));`,
  'label.test.js': `test('label', () => expect(require('./cart').label(' a')).toBe('a'));`,
};

export function checkProject(major: number, files: Files) {
  const shell = shellProject(major, files);
  const { project } = shell;
  const namesOf = (paths: string[] = []) =>
    paths.map((path) => relative(project.root, path).replace(/\.test\.\w+$/, '')).join(' ');
  const json = async (args: string[] = [], env = {}) => {
    const finished = await project.cli(['check', '--json', ...args], env);
    return { ...finished.json, code: finished.code, stderr: finished.stderr };
  };
  /** Returns a text such as `0, ran: a, reused: b c`. */
  const check = async (args: string[] = [], env = {}) => {
    const { code, ran, reused, error } = await json(args, env);
    return error ? `${code}, ${error.message}` : `${code}, ran: ${namesOf(ran)}, reused: ${namesOf(reused)}`;
  };
  const stop = () => project.cli(['stop']);
  /** Checks in a new Jest, which knows only what is in the store. */
  const checkAnew = async (args: string[] = [], env = {}) => (await stop(), check(args, env));
  const storeFolder = async (env = {}): Promise<string> =>
    (await project.cli(['store', '--json'], env)).json.folder;
  return { ...shell, json, check, checkAnew, stop, storeFolder };
}

/** Makes `to` a checkout of the same commit as `from`, with all of its uncommitted files. */
export function copyCheckout(from: Project, to: Project): void {
  for (const name of readdirSync(to.root)) rmSync(to.path(name), { recursive: true });
  cpSync(from.root, to.root, { recursive: true });
}

export const storedFiles = (folder: string, kind: 'entries' | 'parts' | 'incoming'): string[] =>
  filesBelow(folder).filter((path) => path.includes(join('/', kind, '/')));
