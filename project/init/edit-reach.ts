/** Turns reach on in a config that has jest-tether's parts already. */
import { basename } from 'node:path';
import { keyOf, nodesIn } from '../../common/syntax';
import { nodeAt } from '../json-text';
import { isPart, type Options, PARTS } from '../resolved-config/parts';
import { CannotEdit } from '../text-file';
import { parseJson } from './edit-json';
import { parseConfig } from './edit-script';

const BY_HAND =
  'Run init without --reach. Then turn reach on with JEST_TETHER_REACH=on, or with the option `{ reach: true }` of withTether or of the watch plugin.';

export const withReach = (text: string, file: string): string =>
  file.endsWith('.json') ? withReachInJson(text, file) : withReachInScript(text, file);

function withReachInScript(text: string, file: string): string {
  const calls = nodesIn(parseConfig(text, file).program)
    .filter((node) => node.type === 'CallExpression')
    .filter(({ callee }) => (callee.type === 'Identifier' ? callee.name : keyOf(callee)) === 'withTether');
  const [config, options] = (calls.length === 1 && calls[0]?.arguments) || [];
  if (options && /^\{\s*reach:\s*true,?\s*\}$/.test(text.slice(options.start ?? 0, options.end ?? 0)))
    return text;
  if (!config?.end || options)
    throw new CannotEdit('it does not have one call of withTether without options', BY_HAND);
  return `${text.slice(0, config.end)}, { reach: true }${text.slice(config.end)}`;
}

function withReachInJson(text: string, file: string): string {
  const base = basename(file) === 'package.json' ? ['jest'] : [];
  const whole = parseJson(text);
  const { watchPlugins = [] }: Options = base.length > 0 ? (whole.jest ?? {}) : whole;
  const index = watchPlugins.findIndex((entry) => isPart(entry, PARTS.plugin));
  const entry = watchPlugins[index];
  if (Array.isArray(entry) && (entry[1] as { reach?: unknown } | undefined)?.reach === true) return text;
  const node = typeof entry === 'string' && nodeAt(text, [...base, 'watchPlugins', index]);
  if (!node) throw new CannotEdit('it does not list the watch plugin by its name alone', BY_HAND);
  const end = node.offset + node.length;
  return `${text.slice(0, node.offset)}[${text.slice(node.offset, end)}, { "reach": true }]${text.slice(end)}`;
}
