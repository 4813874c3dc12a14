/** Rounds of an edit and a verdict, as a coding agent makes them: the MCP tool `check` against `jest --onlyChanged`. */
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { mutated, picker, randomMutation } from '../test/reach/mutations';
import { onTestEnd } from '../test/support/cleanup';
import { repoRoot } from '../test/support/install';
import { BETWEEN_CLICKS_MS, ms, ratio, table } from './measure';
import { ProjectCopy } from './own-project';

const ROUNDS = Number(process.env.ROUNDS ?? 10);
const ENDLESS_AFTER_MS = 30_000;

interface Verdict {
  ms: number;
  ok: boolean;
  characters: number;
}

/** Jest 30.3 and later take their reporter for agents from `AI_AGENT`. An edit that never ends gives no verdict. */
async function stockVerdict({ command, root, env }: ProjectCopy): Promise<Verdict | undefined> {
  const start = performance.now();
  const jest = spawn(process.execPath, [...command, '--onlyChanged'], {
    cwd: root,
    env: { ...env, AI_AGENT: 'bench' },
    detached: true,
  });
  let characters = 0;
  for (const stream of [jest.stdout, jest.stderr])
    stream.on('data', (data) => (characters += `${data}`.length));
  const limit = setTimeout(() => process.kill(-jest.pid!, 'SIGKILL'), ENDLESS_AFTER_MS);
  const [status] = await once(jest, 'close');
  clearTimeout(limit);
  return status === null ? undefined : { ms: performance.now() - start, ok: status === 0, characters };
}

async function serverIn({ root, env }: ProjectCopy): Promise<() => Promise<Verdict>> {
  const client = new Client({ name: 'bench', version: '1' });
  const args = [join(repoRoot, 'dist', 'cli.cjs'), 'mcp'];
  onTestEnd(() => client.close());
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args,
      cwd: root,
      env: env as Record<string, string>,
    }),
  );
  return async () => {
    const start = performance.now();
    const answer = await client.callTool({ name: 'check', arguments: {} }, undefined, { timeout: 600_000 });
    const { content, structuredContent, isError } = answer as CallToolResult;
    const text = content.map((part) => (part.type === 'text' ? part.text : '')).join('');
    assert.ok(!isError, text);
    return { ms: performance.now() - start, ok: structuredContent?.ok === true, characters: text.length };
  };
}

/** Each side has a copy of its own, and a warm cache. Each edit is undone before the next one. */
export async function agentRounds(path: string, jestFlags: string[]): Promise<void> {
  const [theirs, ours] = [new ProjectCopy(path, jestFlags), new ProjectCopy(path, jestFlags)];
  for (const copy of [theirs, ours]) copy.commit();
  spawnSync(process.execPath, theirs.command, { cwd: theirs.root, env: theirs.env, stdio: 'ignore' });
  const check = await serverIn(ours);
  assert.ok((await check()).ok, 'The tests of the project must pass before the first edit.');
  const sources = ours.scripts().filter((name) => /^(src|lib)\//.test(name) && !/\.(test|spec)\./.test(name));
  const pick = picker(Number(process.env.SEED ?? 1));
  const row = table('Edit', 'Verdict', '`jest --onlyChanged`', 'Characters', '`check`', 'Characters');
  const rounds: [stock: Verdict, tether: Verdict][] = [];
  while (rounds.length < ROUNDS) {
    const name = pick(sources);
    const source = ours.read(name);
    const mutation = randomMutation(name, source, pick);
    if (!mutation) continue;
    theirs.write(name, mutated(source, mutation));
    const stock = await stockVerdict(theirs);
    theirs.write(name, source);
    if (!stock) continue;
    ours.write(name, mutated(source, mutation));
    const tether = await check();
    assert.equal(tether.ok, stock.ok, `The verdicts on an edit of ${name} differ.`);
    rounds.push([stock, tether]);
    const verdict = stock.ok ? 'passed' : 'failed';
    row(
      `${mutation.kind} in ${name}`,
      verdict,
      ms(stock.ms),
      stock.characters,
      ms(tether.ms),
      tether.characters,
    );
    ours.write(name, source);
    await check();
    await pause(BETWEEN_CLICKS_MS);
  }
  const [stock, tether] = [0, 1].map((side) => ({
    ms: rounds.reduce((total, round) => total + round[side].ms, 0),
    characters: rounds.reduce((total, round) => total + round[side].characters, 0),
  }));
  console.log(
    `\nIn all: ${ms(stock.ms)} against ${ms(tether.ms)} (${ratio(stock.ms / tether.ms)}), and ${stock.characters} characters against ${tether.characters}.`,
  );
}
