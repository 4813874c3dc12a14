/** The generated projects. Each has a test file per module, and modules that import each other as a tree. */
import { configs, createProject, type Files, type Project } from '../test/support/project';

export const MAJORS = [29, 30];

export type Kind = 'plain JS' | 'jsdom' | 'ts-jest' | 'React';

export interface Sample {
  project: Project;
  /** The test file to click in, and the source that only it depends on. */
  testFile: string;
  source: string;
  titles: string[];
}

const CONFIG: Record<Kind, string> = {
  'plain JS': '',
  jsdom: "testEnvironment: 'jsdom'",
  'ts-jest': "preset: 'ts-jest'",
  React: "testEnvironment: 'jsdom', setupFilesAfterEnv: ['@testing-library/jest-dom']",
};

/** Points Jest at the same project without jest-tether. */
export const STOCK = ['--config', 'stock.config.js'];

/** The modules form trees of this size, so that a test file loads at most as many in a project of any size. */
const TREE = 10;

function moduleText(index: number, typed: boolean): string {
  const first = index - (index % TREE);
  const imported = [1, 2].map((side) => first + (index - first) * 2 + side).filter((it) => it < first + TREE);
  const body = `(order${typed ? ': Order' : ''}) => order.items.reduce((sum, item) => sum + item.price * item.count, 0)`;
  const total = `${body}${imported.map((it) => ` + m${it}.total({ items: [] })`).join('')};`;
  if (!typed)
    return [...imported.map((it) => `const m${it} = require('./m${it}');`), `exports.total = ${total}`].join(
      '\n',
    );
  return [
    ...imported.map((it) => `import * as m${it} from './m${it}';`),
    'export interface Order { items: { price: number; count: number }[] }',
    `export const total = ${total}`,
  ].join('\n');
}

function testText(index: number, kind: Kind, count: number): string {
  const check = (n: number) => {
    const total = `total({ items: [{ price: ${n}, count: 2 }] })`;
    if (kind !== 'jsdom') return `expect(${total}).toBe(${n * 2});`;
    return `document.body.innerHTML = '<p>' + ${total} + '</p>'; expect(document.querySelector('p').textContent).toBe('${n * 2}');`;
  };
  return [
    kind === 'ts-jest' ? `import { total } from './m${index}';` : `const { total } = require('./m${index}');`,
    suiteText(index, count, check),
  ].join('\n');
}

const suiteText = (index: number, count: number, check: (n: number) => string) =>
  [
    `describe('order ${index}', () => {`,
    ...Array.from({ length: count }, (_, n) => `  test('adds up case ${n}.', () => { ${check(n)} });`),
    '});',
  ].join('\n');

const BABEL_FOR_REACT = {
  presets: [
    ['@babel/preset-env', { targets: { node: 'current' } }],
    ['@babel/preset-react', { runtime: 'automatic' }],
  ],
};

const componentText = (index: number) => `import { useState } from 'react';
import { total } from './m${index}';
export function Order({ price }) {
  const [count, setCount] = useState(1);
  return <p><button onClick={() => setCount(count + 1)}>More</button> Total: {total({ items: [{ price, count }] })}</p>;
}`;

function componentTestText(index: number, count: number): string {
  const check = (n: number) =>
    `render(<Order price={${n}} />); fireEvent.click(screen.getByText('More')); ` +
    `expect(screen.getByText('Total: ${n * 2}')).toBeInTheDocument();`;
  return [
    `import { fireEvent, render, screen } from '@testing-library/react';`,
    `import { Order } from './Order${index}';`,
    suiteText(index, count, check),
  ].join('\n');
}

/** The React project is installed with Jest 30 alone. */
export const majorsOf = (kind: Kind) => (kind === 'React' ? [30] : MAJORS);

export function generate(major: number, kind: Kind, fileCount: number, testsPerFile: number): Sample {
  const typed = kind === 'ts-jest';
  const ending = typed ? 'ts' : 'js';
  const files: Files = {
    'jest.config.js': configs.runner(CONFIG[kind]),
    'stock.config.js': configs.stock(CONFIG[kind]),
  };
  const compilerOptions = { strict: true, target: 'es2022', module: 'commonjs', esModuleInterop: true };
  if (typed) files['tsconfig.json'] = JSON.stringify({ compilerOptions });
  for (let index = 0; index < fileCount; index++) {
    files[`src/m${index}.${ending}`] = moduleText(index, typed);
    if (kind === 'React') files[`src/Order${index}.js`] = componentText(index);
    files[`src/m${index}.test.${ending}`] =
      kind === 'React' ? componentTestText(index, testsPerFile) : testText(index, kind, testsPerFile);
  }
  if (kind === 'React') files['babel.config.json'] = JSON.stringify(BABEL_FOR_REACT);
  return {
    project: createProject(kind === 'React' ? 'react' : major, files),
    testFile: `src/m0.test.${ending}`,
    source: `src/m0.${ending}`,
    titles: ['order 0', 'adds up case 1.'],
  };
}

export function generateTable(major: number, rows: number): Sample {
  const table = `test.each(Array.from({ length: ${rows} }, (_, n) => n))('row %i', (n) => expect(n + n).toBe(2 * n));`;
  const project = createProject(major, { 'table.test.js': table });
  return { project, testFile: 'table.test.js', source: 'table.test.js', titles: ['row 1'] };
}
