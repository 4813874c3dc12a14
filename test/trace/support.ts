/** Records a source in this process, with the planner and the recorder that a worker uses. */
import * as babel from '@babel/parser';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { withInsertions } from '../../common/text';
import { planSteps } from '../../features/trace/compiler/step-planner';
import { Moment } from '../../features/trace/editor/moment';
import { Recording } from '../../features/trace/editor/recording';
import { CallStack } from '../../features/trace/worker/call-stack';
import { StepLog } from '../../features/trace/worker/step-log';
import { RECORDING_FORMAT } from '../../protocol/recording/format';
import type { Compile } from '../support/compilers';

interface Options {
  compile?: Compile;
  globals?: object;
  mostSteps?: number;
}

/** If the source sets the global `done` to a promise, the recording goes on until that has settled. */
export async function recordingOf(
  source: string,
  { compile, globals, mostSteps }: Options = {},
): Promise<Recording> {
  const { code, map = '' } = compile?.(source) ?? { code: source };
  const folder = mkdtempSync(join(tmpdir(), 'jt-maps-'));
  const sourceMapPath = join(folder, 'a.map');
  writeFileSync(sourceMapPath, map);
  const compiled = { path: '/a.js', source, code, sourceMapPath, options: '{}' };
  const planned = planSteps(babel, compiled, { name: '__steps', isEsm: false });
  rmSync(folder, { recursive: true });
  const log = new StepLog(mostSteps);
  const sandbox = {
    __steps: new CallStack(log).callsFor(planned.map),
    exports: {},
    done: undefined,
    ...globals,
  };
  try {
    runInNewContext(`(function () {${withInsertions(code, planned.insertions.texts)}\n})()`, sandbox);
    await sandbox.done;
  } catch (error) {
    if (!String(error).includes('expected')) throw error;
  }
  return new Recording({ format: RECORDING_FORMAT, files: ['/a.js'], parts: log.pack() });
}

export const stepsOf = ({ first, last }: Recording): number[] =>
  Array.from({ length: last + 1 - first }, (_, nth) => first + nth);

/** Returns the first step that is about to run the line. */
export const stepAtLine = (recording: Recording, line: number): number =>
  recording.find(
    recording.first,
    1,
    (step) => recording.kindAt(step) === 'place' && recording.placeAt(step).line === line,
  )!;

export const variablesAt = (recording: Recording, step: number): string =>
  new Moment(recording, step).variables
    .filter(({ value }) => !value.isFunction)
    .map(({ name, value }) => `${name}=${value.text()}`)
    .join(' ');

/** A step as text, such as `3<7 a=1`: the lines of its stack, and its variables. */
export function pictureOf(recording: Recording, step: number): string {
  const { outcome } = new Moment(recording, step);
  const lines = recording.stackAt(step).map((each) => recording.positionAt(each).line);
  const ending =
    recording.kindAt(step) === 'place' ? [] : [recording.kindAt(step), outcome.isKnown ? outcome.text() : []];
  return [lines.join('<'), ending, variablesAt(recording, step) || []].flat(2).join(' ');
}
