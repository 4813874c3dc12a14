import { diagnose } from '../../project/doctor/doctor';
import { explainSetups } from '../../project/setups/explain';
import type { ParsedArguments } from '../arguments';
import { print } from '../output';

const indentLaterLines = (text: string) => text.replaceAll('\n', `\n${' '.repeat(9)}`);

export async function doctor({ options }: ParsedArguments): Promise<number> {
  const findings = await diagnose(process.cwd(), async (folder) =>
    // A project may be used from a terminal alone, so a set-up that fails in the editor is a note and not a problem.
    (await explainSetups(folder)).map(({ message, isFailure }) => ({
      status: isFailure ? 'note' : 'ok',
      message,
    })),
  );
  const lines = findings.map(
    ({ status, message, remedy }) =>
      status.padEnd(9) + indentLaterLines(remedy ? `${message}\n${remedy}` : message),
  );
  print(options.json ? JSON.stringify({ findings }) : lines.join('\n'));
  return findings.some(({ status }) => status === 'problem') ? 2 : 0;
}
