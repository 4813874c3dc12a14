import type { StdioOptions } from 'node:child_process';
import { closeSync, openSync, readdirSync } from 'node:fs';
import { devNull } from 'node:os';

type StdioList = Extract<StdioOptions, unknown[]>;

/**
 * A child inherits the descriptors that a shell has opened for this process, such as that of a lock or of a pipe that
 * somebody reads to its end. Node cannot close them in the child, so `start` gets a list that puts the null device there.
 */
export function withoutInheritance<Child>(own: StdioList, start: (stdio: StdioList) => Child): Child {
  const open = new Set(openDescriptors());
  if (open.size === 0) return start(own);
  const nothing = openSync(devNull, 'r');
  try {
    const length = Math.max(own.length, ...[...open].map((descriptor) => descriptor + 1));
    return start(
      Array.from(
        { length },
        (_, descriptor) => own[descriptor] ?? (open.has(descriptor) ? nothing : 'ignore'),
      ),
    );
  } finally {
    closeSync(nothing);
  }
}

/** Empty on Windows, which has no such folder. */
function openDescriptors(): number[] {
  try {
    return readdirSync('/dev/fd').map(Number);
  } catch {
    return [];
  }
}
