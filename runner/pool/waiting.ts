/** Resolves to whether `work` settles within the time limit. */
export function settlesWithin(limitMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    // The extra turn of the event loop reads an answer that arrived while this process was too busy to see it.
    const timer = setTimeout(() => setImmediate(resolve, false), limitMs);
    const done = () => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(done, done);
  });
}
