/**
 * Splits shell text into commands and words, each as it was written. shell-quote cannot do this, as it gives no
 * offsets.
 */
import { parse } from 'shell-quote';

export type Dialect = 'posix' | 'cmd';

export interface SimpleCommand {
  /** The command's text, including trailing spaces, because cmd.exe's `set` makes them part of the value. */
  text: string;
  /** The command's words, with their quotes and without redirections. A group in parentheses is one word. */
  words: string[];
  /** The separator that follows the command, such as `&&`. It is empty after the last command. */
  separator: string;
}

const SYNTAX = {
  posix: {
    literal: /\\.|"(?:\\.|[^"\\])*"|'[^']*'|`[^`]*`|[<>]&|&>/sy,
    separator: /&&|\|\||[;&|\n]/y,
    compound: /^(if|for|while|until|case|\{)$/,
  },
  cmd: { literal: /\^.|"[^"]*"|[<>]&/sy, separator: /&&|\|\||[&|\n]/y, compound: /^(if|for)$/i },
};
const REDIRECTION = /^[\d&]?[<>]+/;

export const ASSIGNMENT = /^[A-Za-z_]\w*=/;

/**
 * Splits the text into commands at its separators, and each command into words at white space. Nothing within quotes or
 * parentheses is split, and an escaped character splits nothing. Once an `if` or a loop begins, the rest of the text is
 * one command.
 */
export function commandsOf(text: string, dialect: Dialect): SimpleCommand[] {
  const syntax = SYNTAX[dialect];
  const commands: SimpleCommand[] = [];
  let [start, index, depth, word] = [0, 0, 0, ''];
  let words: string[] = [];
  const matchOf = (pattern: RegExp) => ((pattern.lastIndex = index), pattern.exec(text)?.[0]);

  while (index <= text.length) {
    const separator = index === text.length ? '' : depth === 0 ? matchOf(syntax.separator) : undefined;
    const piece = matchOf(syntax.literal) ?? separator ?? text.charAt(index);
    if (piece !== separator && (depth > 0 || /\S/.test(piece))) {
      if (piece === '(') depth++;
      if (piece === ')' && depth > 0) depth--;
      word += piece;
    } else if (word) {
      if (words.length === 0 && syntax.compound.test(word)) {
        const rest = text.slice(start).trim();
        return [...commands, { text: rest, words: [rest], separator: '' }];
      }
      words.push(word);
      word = '';
    }
    if (piece === separator) {
      const written = text.slice(start, index).trimStart();
      if (words.length > 0) commands.push({ text: written, words: withoutRedirections(words), separator });
      [start, words] = [index + separator.length, []];
    }
    index += piece.length || 1;
  }
  return commands;
}

function withoutRedirections(words: string[]): string[] {
  const needsTarget = (word = '') => REDIRECTION.exec(word)?.[0] === word;
  return words.filter((word, index) => !REDIRECTION.test(word) && !needsTarget(words[index - 1]));
}

/** Returns the value of one word. Without `env`, the variables in the word stay as they are written. */
export function unquote(word: string, dialect: Dialect, env?: NodeJS.ProcessEnv): string {
  if (dialect === 'cmd') {
    const plain = word.replace(/\^(.)|"([^"]*)"/g, '$1$2');
    return env ? plain.replace(/%(\w+)%/g, (_, name: string) => env[name] ?? '') : plain;
  }
  try {
    return parse(word, (name) => (env ? (env[name] ?? '') : `$${name}`))
      .map((part) => (typeof part === 'string' ? part : 'pattern' in part ? part.pattern : ''))
      .join(' ');
  } catch {
    // The parser does not know this substitution, so the word is left for the shell.
    return word;
  }
}
