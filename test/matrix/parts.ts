/** What the matrix's projects share. */

export interface MatrixSetup {
  name: string;
  /** A folder of test/installs, or the package manager that installs the project's own package.json files. */
  install: string;
  /** The package whose version the table shows. */
  tool?: string;
  files: Record<string, string | object>;
  /** Each has a test `passes` and a test `fails`. */
  testFiles: string[];
}

/** `actual` must be 3. */
export const tests = (header: string, actual: string) => `${header}

test('passes', async () => {
  expect(${actual}).toBe(3);
});

test('fails', async () => {
  expect(${actual}).toBe(4);
});
`;

export const commonJs = (folder: string) => ({
  [`${folder}/sum.js`]: 'exports.sum = (a, b) => a + b;\n',
  [`${folder}/sum.test.js`]: tests("const { sum } = require('./sum');", 'sum(1, 2)'),
});
export const typeScript = (folder: string) => ({
  [`${folder}/sum.ts`]: 'export const sum = (a: number, b: number): number => a + b;\n',
  [`${folder}/sum.test.ts`]: tests("import { sum } from './sum';", 'sum(1, 2)'),
});
export const compilerOptions = {
  target: 'es2022',
  module: 'commonjs',
  strict: true,
  esModuleInterop: true,
  skipLibCheck: true,
};
