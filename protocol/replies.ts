/**
 * Gives the reply to each command its own type. The public `Reply` type has the fields of all commands, and stays that
 * way for compatibility.
 */
import type { CommandBody, Reply } from './messages';

type Always<Field extends keyof Reply> = Required<Pick<Reply, Field>>;
type Sometimes<Field extends keyof Reply> = Pick<Reply, Field>;

interface Answers {
  run: Sometimes<'run' | 'failure' | 'unfinished'>;
  check: Always<'verdict'> & Sometimes<'failure' | 'warnings'>;
  key: Sometimes<'run' | 'failure'>;
  'run-unsaved': Sometimes<'run'>;
  cancel: Always<'cancelled'>;
  lines: Always<'lines'> & Sometimes<'warnings'>;
  reach: Always<'tests'> & Sometimes<'warnings'>;
  value: Always<'values'> & Sometimes<'operands' | 'omitted' | 'failure' | 'warnings'>;
  record: Always<'recording' | 'result'> & Sometimes<'warnings'>;
  dependents: Always<'files'>;
  why: Always<'current' | 'inputs'> & Sometimes<'warnings'>;
  'set-environment': Sometimes<'warnings'>;
  'set-reach': object;
}

/** What a Jest answers when it has carried out a command. */
export type AnswerTo<Type extends CommandBody['type']> = Answers[Type];

/** What a client receives. The fields of the answer are absent from a refusal, and an older Jest may not know them all. */
export type ReplyTo<Type extends CommandBody['type']> = Pick<Reply, 'type' | 'id' | 'error'> &
  Partial<AnswerTo<Type>>;
