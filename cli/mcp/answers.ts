/** Keeps the answers of the MCP tools short. An answer lists as many items as fit, and says how to get the others. */
import { isInNodeModules } from '../../common/folders';
import { groupBy } from '../../common/maps';
import { listed, shortened, withoutControls } from '../../common/text';
import type { Failure } from '../../protocol/messages';
import { fullName } from '../../protocol/selection';
import { placeOf } from '../report/print-report';
import { fullFailureOf, type Report } from '../report/report';

/** The limit holds for the text and the structured content together. */
export const MOST_CHARACTERS = 8000;
const LENGTH = { message: 1200, name: 150, note: 300, heading: 3000 };
const MOST = { testsNamed: 3, notes: 4, frames: 3 };

export interface Answer {
  [field: string]: unknown;
  content: { type: 'text'; text: string }[];
  structuredContent: Record<string, unknown>;
  isError?: boolean;
}

/** One entry of an answer. `list` names the field of the structured content that gets its `data`. */
export interface Item {
  list: string;
  text: string;
  data: object;
}

export interface Draft {
  items: Item[];
  /** The last line of the text. */
  summary: string;
  fields: Record<string, unknown>;
}

/** `offset` is the number of items that an earlier answer has shown. */
export function answerOf({ items, summary, fields }: Draft, notes: string[], offset = 0): Answer {
  const warnings = [...new Set(notes)].slice(0, MOST.notes).map((note) => shortened(note, LENGTH.note));
  const withCount = (count: number): Answer => {
    const shown = items.slice(offset, offset + count);
    const nextOffset = offset + count < items.length ? offset + count : undefined;
    const lists = [...groupBy(shown, ({ list }) => list)].map(
      ([list, all]) => [list, all.map(({ data }) => data)] as const,
    );
    const lines = [
      ...shown.map(({ text }) => text),
      ...(nextOffset
        ? [
            `${items.length - nextOffset} more did not fit. Call this tool again with offset ${nextOffset} for the next ones.`,
          ]
        : []),
      ...warnings.map((warning) => `Note: ${warning}`),
      summary,
    ];
    return {
      content: [{ type: 'text', text: withoutControls(lines.filter(Boolean).join('\n')) }],
      structuredContent: {
        ...fields,
        ...Object.fromEntries(lists),
        nextOffset,
        warnings: warnings.length > 0 ? warnings : undefined,
      },
    };
  };
  let count = 1;
  while (offset + count < items.length && fits(withCount(count + 1))) count++;
  return withinLimit(withCount(count), fields);
}

export const errorAnswer = (code: string, message: string): Answer => {
  const text = withoutControls(cut(message, LENGTH.heading));
  return withinLimit(
    {
      content: [{ type: 'text', text }],
      structuredContent: { error: { code, message: text } },
      isError: true,
    },
    { error: { code } },
  );
};

const fits = (answer: Answer): boolean => JSON.stringify(answer).length <= MOST_CHARACTERS;

/**
 * If even one item is too long, the text is cut. The structured content then has that text in place of its lists, because
 * some clients, such as VS Code, show the model nothing else.
 */
function withinLimit(answer: Answer, fields: Record<string, unknown>): Answer {
  const text = answer.content[0]?.text ?? '';
  const { nextOffset } = answer.structuredContent;
  let shorter = answer;
  for (let length = text.length; !fits(shorter) && length > 0; length = Math.floor(length * 0.9))
    shorter = {
      ...answer,
      content: [{ type: 'text', text: cut(text, length) }],
      structuredContent: { ...fields, nextOffset, text: cut(text, length) },
    };
  return shorter;
}

/** Takes out the middle of a long text, because its end holds the summary. */
function cut(text: string, length: number): string {
  if (text.length <= length) return text;
  const [start, end] = [text.slice(0, length * 0.7), text.slice(text.length - Math.floor(length * 0.3))];
  return `${start}\n[${text.length - start.length - end.length} characters are cut here. The same command of jest-tether in a shell prints them.]\n${end}`;
}

/**
 * Returns one item for each cause. Failures have one cause if they have the same message from the same place. The place
 * does not count for a file that fails outside its tests, or for an error that is no assertion and was thrown in the test
 * file, because each test then only meets the same broken code.
 */
export function failureItems({ tests, fileErrors, runErrors = [] }: Report): Item[] {
  const failures = [
    ...fileErrors.map((error) => ({ ...error, titles: [], failure: fullFailureOf(error) })),
    ...tests.flatMap((test) => test.errors.map((error) => ({ ...test, failure: fullFailureOf(error) }))),
  ];
  const framesOf = ({ stack }: Failure) =>
    stack.filter(({ file }) => !isInNodeModules(file)).slice(0, MOST.frames);
  const byCause = groupBy(failures, ({ file, titles, failure }) => {
    const [frame] = framesOf(failure);
    const placeCounts =
      titles.length > 0 && (frame?.file !== file || /^(Error: )?expect[(.]/.test(failure.message));
    return JSON.stringify([failure.message, placeCounts && [frame?.file, frame?.line]]);
  });
  const causes = [...byCause.values()].map((all): Item => {
    const [{ failure, failedBefore }] = all as [(typeof all)[number]];
    const nameOf = (each: (typeof all)[number]) =>
      shortened(`${placeOf(each)} ${fullName(each.titles)}`.trimEnd(), LENGTH.name);
    const message = cut(failure.message.replace(/\n\s*\n/g, '\n'), LENGTH.message);
    const frames = framesOf(failure).map(({ file, line }) => placeOf({ file, line, project: null }));
    return {
      list: 'failures',
      text: [
        `FAIL ${listed(all, MOST.testsNamed, nameOf)}${failedBefore ? ' (also failed before the change)' : ''}`,
        message,
        ...(frames.length > 0 ? [`at ${frames.join(', called from ')}`] : []),
        '',
      ].join('\n'),
      data: {
        count: all.length,
        tests: all
          .slice(0, MOST.testsNamed)
          .map(({ file, line, titles }) => ({ file, line, name: shortened(fullName(titles), LENGTH.name) })),
        message: shortened(message, LENGTH.note),
      },
    };
  });
  const ofRun = runErrors.map(({ message }) => ({
    list: 'runErrors',
    text: `ERROR in the run\n${cut(message, LENGTH.message)}\n`,
    data: { message: shortened(message, LENGTH.note) },
  }));
  return [...ofRun, ...causes];
}
