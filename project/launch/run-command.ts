/**
 * Runs the command in the file that it is given. A debugger starts this in place of the shell, because the debugger quotes every
 * argument for a C program, and cmd.exe reads its line in another way.
 */
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { Invocation } from '../scripts/shell';

const { file, args, ...options } = JSON.parse(readFileSync(process.argv[2] ?? '', 'utf8')) as Invocation;
spawn(file, args, { ...options, stdio: 'inherit' }).on('exit', (code) => process.exit(code ?? 1));
