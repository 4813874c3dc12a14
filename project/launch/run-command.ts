/**
 * Runs the command that is described in the JSON file named by its argument. A debugger starts this program in place of
 * the shell, because the debugger quotes every argument as for a C program, and cmd.exe parses its command line
 * differently.
 */
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Invocation } from '../scripts/shell';

const { file, args, ...options } = JSON.parse(readFileSync(process.argv[2] ?? '', 'utf8')) as Invocation;
spawn(file, args, { ...options, stdio: 'inherit' }).on('exit', (code) => process.exit(code ?? 1));
