// Loaded into a watcher, which then prints how much of its memory is in use when it is signalled.
process.on('SIGUSR2', () => {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  console.log(`In use: ${heapUsed + external} bytes`);
});
