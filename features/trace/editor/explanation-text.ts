/** Writes an explanation as one screenful of text, or as the JSON of `jest-tether explain`. */
import { relative } from 'node:path';
import { indented } from '../../../common/failure-text';
import { counted, shortened, terminalColours, withoutControls } from '../../../common/text';
import type { StackFrame } from '../../../protocol/messages';
import { fullName } from '../../../protocol/selection';
import type { Explanation } from './explain';
import type { ChangedLine } from './explanation';
import type { Difference, NextStep } from './first-difference';
import { Moment } from './moment';
import type { RecordedValue } from './recorded-value';
import type { RecordedPlace } from './recording';
import { type StepValue, valuesOfStep } from './step-values';

const MOST = { messageLines: 12, changedLines: 6, changedLinesInJson: 100 };
const LENGTH = {
  messageLine: 160,
  source: 1000,
  code: 60,
  value: 40,
  values: 100,
  differingValue: 100,
  valueInJson: 500,
};

const oneLine = (text: string) => withoutControls(text.replace(/\s+/g, ' ').trim());

/** The lines of the test file come last, because a new test file has changed in every line. */
const inOrderOfInterest = ({ changedLines, result, recording, difference }: Explanation): ChangedLine[] => {
  const rank = ({ file, places }: ChangedLine) =>
    difference && places.includes(recording.placeAt(difference.step)) ? 0 : file === result.file ? 2 : 1;
  return changedLines.toSorted((a, b) => rank(a) - rank(b));
};

const valuesAt = ({ recording }: Explanation, step = -1): StepValue[] =>
  step < recording.first ? [] : valuesOfStep(recording, step);

const isChanged = ({ changedLines, recording }: Explanation, step: number): boolean =>
  changedLines.some(({ places }) => places.includes(recording.placeAt(step)));

/** Returns the values of a line's last step, and of the step just before it if that is on the line too, as in `if (a) b = 1`. */
function valuesOfLine(explanation: Explanation, { places, step }: ChangedLine): StepValue[] {
  const { recording } = explanation;
  const values = valuesAt(explanation, step);
  const previous = step === undefined ? undefined : recording.previousInFrame(step);
  const isOnLine = previous !== undefined && places.includes(recording.placeAt(previous));
  const earlier = isOnLine ? valuesAt(explanation, previous) : [];
  return [...earlier.filter(({ name }) => values.every((each) => each.name !== name)), ...values];
}

/** Paths are given relative to `folder`. */
export function explanationText(
  explanation: Explanation,
  folder: string,
  colours = terminalColours(false),
): string {
  const { recording, result, failure, lastSteps, base, difference } = explanation;
  const { bold, dim, red, green } = colours;
  const placeOf = ({ file, line }: { file: string; line?: number }) =>
    oneLine(relative(folder, file)) + (line ? `:${line}` : '');
  const stepRow = (step: number, times = 1): Row => {
    const place = recording.placeAt(step);
    return {
      place: `${isChanged(explanation, step) ? '*' : ' '} ${placeOf(place)}${times > 1 ? ` ×${times}` : ''}`,
      code: codeOfPlace(place),
      values: valuesAt(explanation, step),
    };
  };
  const changed = inOrderOfInterest(explanation);
  const changedRows = changed
    .slice(0, MOST.changedLines)
    .sort((a, b) => (a.step ?? -1) - (b.step ?? -1) || a.line - b.line)
    .map((each) => ({
      place: `* ${placeOf(each)}`,
      code: each.code,
      values: valuesOfLine(explanation, each),
    }));
  const lastRows = lastSteps.map(({ step, times }) => stepRow(step, times));
  const differenceRows = difference ? [stepRow(difference.step)] : [];
  const format = rowFormatter([...changedRows, ...differenceRows, ...lastRows], dim);

  const [test] = result.tests;
  const heading = [
    failure ? bold(red('FAIL')) : green('PASS'),
    placeOf({ file: result.file, line: test?.line }),
    oneLine(fullName(test?.titles ?? [])),
  ];
  const sections = [
    [heading.join(' ').trimEnd(), ...(failure ? [indented(messageOf(failure.message), 2)] : [])],
    changed.length > 0 && [
      bold('The changed lines that this test ran:'),
      ...changedRows.map(format),
      ...(changed.length > changedRows.length
        ? [`  and ${counted(changed.length - changedRows.length, 'more line')}`]
        : []),
    ],
    base === 'failed' && ['The test also fails on the base of the change.'],
    base === 'passed' && [
      bold(
        `The test passes on the base of the change.${difference ? ' The two runs first differ here:' : ''}`,
      ),
      ...differenceRows.map(format),
      ...(difference ? [`    ${differenceText(difference, placeOf)}`] : []),
    ],
    [bold(failure ? 'The last steps before the failure:' : 'The last steps:'), ...lastRows.map(format)],
  ];
  return sections.flatMap((lines) => (lines ? lines.join('\n') : [])).join('\n\n');
}

/** Returns the beginning of a place's code. A place that is alone on its line is shown with the rest of that line. */
function codeOfPlace({ map, start, end, line }: RecordedPlace): string {
  const isAlone = map.places.every((other) => other.line !== line || other.start === start);
  const from = isAlone ? map.source.lastIndexOf('\n', start) + 1 : start;
  const text = map.source.slice(from, from + LENGTH.source);
  const [rest = ''] = (isAlone ? /^.*/ : /^(\s*\))?/).exec(text.slice(end - from)) ?? [];
  const code = text.slice(0, end - from);
  return isAlone || /^(if|for|switch)\b/.test(code) ? code + rest : code;
}

interface Row {
  place: string;
  code: string;
  values: StepValue[];
}

/** Returns a function that writes each of the rows with its columns aligned. */
function rowFormatter(rows: Row[], dim: (text: string) => string): (row: Row) => string {
  const codeOf = ({ code }: Row) => shortened(oneLine(code), LENGTH.code);
  const placeWidth = Math.max(...rows.map(({ place }) => place.length));
  const codeWidth = Math.max(...rows.map((row) => codeOf(row).length));
  const textOf = (value: RecordedValue) => withoutControls(value.text(LENGTH.value)).replace(/\n\s*/g, ' ');
  const valueText = ({ name, value, isWritten, before }: StepValue) =>
    `${oneLine(name)}${before ? ` = ${textOf(before)}` : ''} ${isWritten ? '→' : '='} ${textOf(value)}`;
  return (row) => {
    // If there is too little room, what a step has written comes first, and the objects that it has only read come last.
    const rankOf = ({ isWritten, value }: StepValue) =>
      isWritten ? 0 : value.objectId === undefined ? 1 : 2;
    let room = LENGTH.values;
    const fitting = row.values
      .toSorted((a, b) => rankOf(a) - rankOf(b))
      .filter((each, nth) => (room -= valueText(each).length + 2) >= 0 || nth === 0);
    const shown = row.values.filter((each) => fitting.includes(each));
    const values = [...shown.map(valueText), ...(shown.length < row.values.length ? ['…'] : [])].join(', ');
    return `${dim(row.place.padEnd(placeWidth))}  ${values ? `${codeOf(row).padEnd(codeWidth)}  ${values}` : codeOf(row)}`;
  };
}

function messageOf(message: string): string {
  const lines = withoutControls(message)
    .split('\n')
    .filter((line) => line.trim());
  const more = lines.length - MOST.messageLines;
  const shown = lines.slice(0, MOST.messageLines).map((line) => shortened(line, LENGTH.messageLine));
  return [...shown, ...(more > 0 ? [`… and ${counted(more, 'more line')}`] : [])].join('\n');
}

function differenceText({ value, next }: Difference, placeOf: (position: StackFrame) => string): string {
  if (value) {
    const [now, base] = [value.now, value.base].map((each) => oneLine(each.text(LENGTH.differingValue)));
    const subject =
      { return: 'The returned value', throw: 'The thrown value' }[value.name] ?? oneLine(value.name);
    return `${subject} is ${now}, but on the base it is ${base}.`;
  }
  const course = (step?: NextStep) => {
    if (!step?.place) return step ? `leaves its function at ${placeOf(step)}` : 'throws or ends';
    return `goes on with \`${shortened(oneLine(codeOfPlace(step.place)), LENGTH.code)}\` at ${placeOf(step)}`;
  };
  return `The run ${course(next?.now)}, but on the base it ${course(next?.base)}.`;
}

/** Fields may be added, but existing fields must not change. */
export function explanationJson(explanation: Explanation) {
  const { recording, lastSteps, base, difference } = explanation;
  const textOf = (value?: RecordedValue) => value?.text(LENGTH.valueInJson);
  const stepJson = (step: number, times = 1) => {
    const { file, line } = recording.placeAt(step);
    const values = valuesAt(explanation, step);
    // A step that takes only a property from a variable has read that variable too.
    const holders = (step < recording.first ? [] : new Moment(recording, step).variables).filter(
      ({ name }) =>
        values.every((each) => each.name !== name) &&
        values.some((each) => /^[.[]/.test(each.name.slice(name.length)) && each.name.startsWith(name)),
    );
    return {
      file,
      line,
      changed: isChanged(explanation, step) || undefined,
      times: times > 1 ? times : undefined,
      values: [...values, ...holders].map(({ name, value, isWritten, before }: StepValue) => ({
        name,
        text: textOf(value),
        written: isWritten,
        before: textOf(before),
      })),
    };
  };
  const changed = inOrderOfInterest(explanation).slice(0, MOST.changedLinesInJson);
  const times = new Map([
    ...changed.flatMap(({ step }) => (step === undefined ? [] : [[step, 1] as const])),
    ...lastSteps.map(({ step, times }) => [step, times] as const),
  ]);
  const { value, next } = difference ?? {};
  const lineOf = (position?: StackFrame) => position && { file: position.file, line: position.line };
  return {
    steps: [...times].sort(([a], [b]) => a - b).map((each) => stepJson(...each)),
    changedLines: changed.map(({ file, line }) => ({ file, line })),
    base,
    difference: difference && {
      ...stepJson(difference.step),
      value: value && { name: value.name, text: textOf(value.now), base: textOf(value.base) },
      next: lineOf(next?.now),
      nextOnBase: lineOf(next?.base),
    },
    droppedSteps: recording.first || undefined,
  };
}
