/** Answers `why`: whether a test file's result is current, and if not, which of its inputs have changed. */
import { dirname, isAbsolute, relative } from 'node:path';
import type { ChangedInput } from '../../../protocol/messages';
import { spelledAsOnDisk } from '../../../protocol/paths';
import type { AnswerTo } from '../../../protocol/replies';
import { refusal } from '../../../session/commands/replies';
import type { Session } from '../../../session/session';
import type { Input } from '../shared/inputs';
import type { ChangeTracker } from './change-tracker';

export async function why(
  session: Session,
  changes: ChangeTracker,
  asked: { file: string; project?: string | null },
): Promise<AnswerTo<'why'>> {
  await session.lookAtDisk();
  const file = spelledAsOnDisk(asked.file);
  const name = relative(session.hello.rootDir, file);
  const owners = changes.world.projects
    .filter(({ watched }) => watched.testPaths.includes(file))
    .map((project) => ({ project, ref: changes.refOf(project, file) }))
    .filter(({ ref }) => asked.project === undefined || asked.project === ref.project);
  if (owners.length === 0)
    throw refusal('no-match', `Jest does not list ${name} as a test file. Name a test file.`);
  const inputs = new Map<string, ChangedInput>();
  const warnings = new Set<string>();
  for (const { project, ref } of owners) {
    const records = changes.keeper.of(ref);
    const record = records?.whole ?? records?.records.find(({ isWhole }) => isWhole);
    if (record?.mayUseAnyFile)
      warnings.add(
        `${name} or its set-up starts a process or a thread, so it depends on every file of the project.`,
      );
    if (record?.usesServer)
      warnings.add(
        `${name} or its set-up connects to a server outside its process, so \`check\` always runs it.`,
      );
    if (record?.isEstimated)
      warnings.add(`The last run of ${name} was not observed, so only what its imports lead to is followed.`);
    if (record?.isFlaky)
      warnings.add(`${name} has given different verdicts on the same inputs, so its result spares no run.`);
    if (records?.whole) continue;
    const judge = changes.world.judgeOf(project);
    if (record) await judge.modules.ask(judge.verdictOn(record).open);
    const { changed = [], open = [] } = record ? judge.verdictOn(record) : {};
    const found = [...changed, ...open].map((input) => toChangedInput(input, file));
    for (const each of found.length > 0 ? found : [{ kind: 'unrecorded', file }])
      inputs.set(JSON.stringify(each), each);
  }
  return {
    current: inputs.size === 0,
    inputs: [...inputs.values()],
    warnings: warnings.size > 0 ? [...warnings] : undefined,
  };
}

function toChangedInput(input: Input, testFile: string): ChangedInput {
  const { kind, name } = input;
  if (input.kind === 'resolution')
    return input.ask === 'module'
      ? { kind, name }
      : { kind, file: input.ask === 'imports' ? testFile : dirname(name) };
  return kind === 'variable' || !isAbsolute(name) ? { kind, name } : { kind, file: name };
}
