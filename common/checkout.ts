/**
 * Finds the root of a project's checkout, and replaces that path with a token in text. A result must not depend on
 * where the checkout lies, or no other worktree and no CI machine could reuse it.
 */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { ancestorsOf } from './folders';
import { CONFIG_NAMES, isCheckout } from './jest-files';
import { manifestIn } from './manifest';
import { getOrCreate } from './maps';

/** Stands for the root of the checkout. JSON never holds this control character unescaped. */
const ROOT_TOKEN = '\u0001';

/** What may come just before and after a whole path, in code, in a message or in JSON. */
const BEFORE_PATH = String.raw`(?<=^|[\s"'\x60(\[<=:;,/\0]|\\[nrt]|\\u0000)`;
const AFTER_PATH = String.raw`(?=$|[/\\"'\x60):;,\0\n])`;

const patterns = new Map<string, RegExp>();

/**
 * Returns the root of the repository around a folder. Without a repository, it is the root of the workspaces, or else
 * of the package. The search stops below the home folder, and ends at `folder` itself if it finds none of those.
 */
export function checkoutAround(folder: string): string {
  const aboveProjects = ancestorsOf(homedir());
  const ancestors = ancestorsOf(folder).filter((each) => !aboveProjects.includes(each));
  return ancestors.find(isCheckout) ?? ancestors.find(hasWorkspaces) ?? ancestors.find(isPackage) ?? folder;
}

const isPackage = (folder: string): boolean =>
  ['package.json', ...CONFIG_NAMES].some((name) => existsSync(join(folder, name)));

const hasWorkspaces = (folder: string): boolean =>
  existsSync(join(folder, 'pnpm-workspace.yaml')) || manifestIn(folder).workspaces !== undefined;

/** Replaces the root with a token in JSON or JavaScript source, where the backslashes of a path are escaped. */
export const withRootToken = (text: string, root: string): string =>
  withRootTokenInPlain(text, escapedAsInJson(root));

/** Replaces the root with a token, in a text that holds paths without any escapes. */
export function withRootTokenInPlain(text: string, root: string): string {
  if (dirname(root) === root || !text.includes(root)) return text;
  const literal = root.replace(/[^\w/]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const pattern = getOrCreate(patterns, root, () => new RegExp(BEFORE_PATH + literal + AFTER_PATH, 'g'));
  return text.replace(pattern, ROOT_TOKEN);
}

/** Puts a root in place of the token that `withRootToken` has left in JSON. */
export const withRoot = (json: string, root: string): string =>
  json.replaceAll(ROOT_TOKEN, () => escapedAsInJson(root));

const escapedAsInJson = (path: string): string => JSON.stringify(path).slice(1, -1);
