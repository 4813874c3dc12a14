/** Small projects, each laid out as its tool's own starter does it. */
import { commonJs, compilerOptions, tests, typeScript, type MatrixSetup } from './parts';
import { WITH_OWN_COMMAND } from './wrapped-setups';

/** The lock files of pnpm and Yarn in test/installs/package-managers follow this. */
const JEST = '30.5.2';

const componentTests = (from: string) =>
  tests(
    `import { render } from '@testing-library/react';\nimport Total from '${from}';`,
    'Number(render(<Total items={[1, 2]} />).container.textContent)',
  );
const component = (styles: string) => `import '${styles}';

export default function Total({ items }) {
  return <p>{items.reduce((a, b) => a + b)}</p>;
}
`;

const nestTests = (from: string, header: string, use: string) =>
  tests(
    `import { Test } from '@nestjs/testing';
import { AppController, AppService } from '${from}';
${header}
async function total() {
  const module = await Test.createTestingModule({ controllers: [AppController], providers: [AppService] }).compile();
  ${use}
}`,
    'await total()',
  );
const nestJest = { moduleFileExtensions: ['js', 'json', 'ts'], transform: { '^.+\\.(t|j)s$': 'ts-jest' } };

const nxLibrary = (name: string) => ({
  [`libs/${name}/project.json`]: { name, projectType: 'library' },
  [`libs/${name}/tsconfig.json`]: { extends: '../../tsconfig.base.json' },
  [`libs/${name}/tsconfig.spec.json`]: {
    extends: './tsconfig.json',
    compilerOptions: { module: 'commonjs', moduleResolution: 'node10', types: ['jest', 'node'] },
  },
  [`libs/${name}/jest.config.ts`]: `export default {
  displayName: '${name}',
  preset: '../../jest.preset.js',
  testEnvironment: 'node',
};
`,
});

export const SETUPS: MatrixSetup[] = [
  {
    name: 'Plain JavaScript',
    install: 'jest-30',
    files: { 'package.json': { scripts: { test: 'jest' } }, ...commonJs('src') },
    testFiles: ['src/sum.test.js'],
  },
  {
    name: 'ts-jest',
    install: 'jest-29',
    tool: 'ts-jest',
    files: {
      'package.json': { scripts: { test: 'jest --coverage' } },
      'jest.config.js': "module.exports = { preset: 'ts-jest' };\n",
      'tsconfig.json': { compilerOptions },
      ...typeScript('src'),
    },
    testFiles: ['src/sum.test.ts'],
  },
  {
    name: '@swc/jest',
    install: 'swc',
    tool: '@swc/jest',
    files: {
      'package.json': { jest: { transform: { '^.+\\.(t|j)sx?$': '@swc/jest' } } },
      ...typeScript('src'),
    },
    testFiles: ['src/sum.test.ts'],
  },
  {
    name: 'Native ES modules',
    install: 'jest-30',
    files: {
      'package.json': { type: 'module', scripts: { test: 'NODE_OPTIONS=--experimental-vm-modules jest' } },
      'jest.config.js': 'export default { transform: {} };\n',
      'src/sum.js': 'export const sum = await Promise.resolve((a, b) => a + b);\n',
      'src/sum.test.js': tests("import { sum } from './sum.js';", 'sum(1, 2)'),
    },
    testFiles: ['src/sum.test.js'],
  },
  {
    name: 'Create React App',
    install: 'create-react-app',
    tool: 'react-scripts',
    files: {
      'package.json': { scripts: { test: 'react-scripts test' } },
      'src/setupTests.js': "import '@testing-library/jest-dom';\n",
      'src/Total.css': 'p { color: teal; }\n',
      'src/Total.js': component('./Total.css'),
      'src/Total.test.js': componentTests('./Total'),
    },
    testFiles: ['src/Total.test.js'],
  },
  {
    name: 'Next.js',
    install: 'next',
    tool: 'next',
    files: {
      'package.json': { scripts: { test: 'jest', 'test:watch': 'jest --watch' } },
      'jest.config.js':
        "module.exports = require('next/jest')({ dir: './' })({ testEnvironment: 'jsdom' });\n",
      'app/(shop)/[id]/page.css': 'p { color: teal; }\n',
      'app/(shop)/[id]/page.jsx': component('./page.css'),
      'app/(shop)/[id]/page.test.jsx': componentTests('./page'),
    },
    testFiles: ['app/(shop)/[id]/page.test.jsx'],
  },
  {
    name: 'NestJS',
    install: 'nest',
    tool: '@nestjs/core',
    files: {
      'package.json': {
        scripts: {
          test: 'jest',
          'test:debug': 'node --inspect-brk -r ts-node/register node_modules/.bin/jest --runInBand',
          'test:e2e': 'jest --config ./test/jest-e2e.json',
        },
        jest: { ...nestJest, rootDir: 'src', testRegex: '.*\\.spec\\.ts$' },
      },
      'tsconfig.json': {
        compilerOptions: { ...compilerOptions, emitDecoratorMetadata: true, experimentalDecorators: true },
      },
      'src/app.ts': `import { Controller, Get, Injectable } from '@nestjs/common';

@Injectable()
export class AppService {
  total = () => 3;
}

@Controller()
export class AppController {
  constructor(private readonly service: AppService) {}

  @Get()
  total() {
    return this.service.total();
  }
}
`,
      'src/app.spec.ts': nestTests('./app', '', 'return module.get(AppController).total();'),
      'test/jest-e2e.json': { ...nestJest, rootDir: '.', testRegex: '.e2e-spec.ts$' },
      'test/app.e2e-spec.ts': nestTests(
        '../src/app',
        "import request from 'supertest';\n",
        `const app = await module.createNestApplication().init();
  const { text } = await request(app.getHttpServer()).get('/');
  await app.close();
  return Number(text);`,
      ),
    },
    testFiles: ['src/app.spec.ts', 'test/app.e2e-spec.ts'],
  },
  {
    name: 'pnpm workspaces',
    install: 'pnpm',
    tool: 'pnpm',
    files: {
      'package.json': { private: true, scripts: { test: 'pnpm -r test' } },
      'pnpm-workspace.yaml': 'packages:\n  - packages/*\n',
      'packages/maths/package.json': {
        name: 'maths',
        version: '1.0.0',
        main: 'src/sum.js',
        scripts: { test: 'jest' },
        devDependencies: { jest: JEST },
      },
      ...commonJs('packages/maths/src'),
      'packages/shop/package.json': {
        name: 'shop',
        scripts: { test: 'FEE=2 jest' },
        dependencies: { maths: 'workspace:*' },
        devDependencies: { jest: JEST },
      },
      'packages/shop/jest.config.js': 'module.exports = { globals: { PRICE: 1 } };\n',
      'packages/shop/cart.test.js': tests(
        "const { sum } = require('maths');",
        'sum(PRICE, Number(process.env.FEE))',
      ),
    },
    testFiles: ['packages/maths/src/sum.test.js', 'packages/shop/cart.test.js'],
  },
  {
    name: "Yarn Plug'n'Play",
    install: 'yarn',
    tool: '@yarnpkg/cli-dist',
    files: {
      'package.json': { name: 'shop', scripts: { test: 'jest' }, devDependencies: { jest: JEST } },
      ...commonJs('src'),
    },
    testFiles: ['src/sum.test.js'],
  },
  {
    name: 'Nx',
    install: 'nx',
    tool: 'nx',
    files: {
      'package.json': { private: true },
      'nx.json': { plugins: [{ plugin: '@nx/jest/plugin', options: { targetName: 'test' } }] },
      'tsconfig.base.json': {
        compilerOptions: {
          ...compilerOptions,
          module: 'esnext',
          moduleResolution: 'bundler',
          baseUrl: '.',
          paths: { '@shop/maths': ['libs/maths/src/sum.ts'] },
        },
      },
      'jest.preset.js': "module.exports = { ...require('@nx/jest/preset').default };\n",
      'jest.config.ts': `import { getJestProjectsAsync } from '@nx/jest';

export default async () => ({ projects: await getJestProjectsAsync() });
`,
      ...nxLibrary('maths'),
      ...typeScript('libs/maths/src'),
      ...nxLibrary('cart'),
      'libs/cart/src/cart.spec.ts': tests("import { sum } from '@shop/maths';", 'sum(1, 2)'),
    },
    testFiles: ['libs/maths/src/sum.test.ts', 'libs/cart/src/cart.spec.ts'],
  },
  ...WITH_OWN_COMMAND,
];

export const setupNamed = (name: string) => SETUPS.find((setup) => setup.name === name)!;
