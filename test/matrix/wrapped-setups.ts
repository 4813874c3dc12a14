/** The projects whose framework brings a preset, or a command of its own, in place of a Jest config. */
import { tests, type MatrixSetup } from './parts';

const angular = {
  'tsconfig.json': {
    compilerOptions: {
      strict: true,
      skipLibCheck: true,
      experimentalDecorators: true,
      esModuleInterop: true,
      isolatedModules: true,
      moduleResolution: 'bundler',
      target: 'es2022',
      module: 'es2022',
    },
  },
  'tsconfig.spec.json': {
    extends: './tsconfig.json',
    compilerOptions: { types: ['jest'] },
    include: ['src'],
  },
  'src/app/total.html': '<p>{{ 1 + fee }}</p>\n',
  'src/app/total.ts': `import { Component } from '@angular/core';

@Component({ selector: 'app-total', templateUrl: './total.html' })
export class Total {
  fee = 2;
}
`,
  'src/app/total.spec.ts': tests(
    `import { TestBed } from '@angular/core/testing';
import { Total } from './total';

function total() {
  const fixture = TestBed.createComponent(Total);
  fixture.detectChanges();
  return Number(fixture.nativeElement.textContent);
}`,
    'total()',
  ),
};

export const WITH_OWN_COMMAND: MatrixSetup[] = [
  {
    name: 'Angular',
    install: 'angular',
    tool: 'jest-preset-angular',
    files: {
      ...angular,
      'package.json': { scripts: { test: 'jest' } },
      'jest.config.js':
        "module.exports = { preset: 'jest-preset-angular', setupFilesAfterEnv: ['<rootDir>/setup-jest.ts'] };\n",
      'setup-jest.ts':
        "import { setupZoneTestEnv } from 'jest-preset-angular/setup-env/zone';\n\nsetupZoneTestEnv();\n",
    },
    testFiles: ['src/app/total.spec.ts'],
  },
  {
    name: 'Angular by ng test',
    install: 'angular',
    tool: '@angular-builders/jest',
    files: {
      ...angular,
      'package.json': { scripts: { test: 'ng test' } },
      'angular.json': {
        version: 1,
        cli: { analytics: false },
        projects: {
          shop: {
            projectType: 'application',
            root: '',
            sourceRoot: 'src',
            architect: { test: { builder: '@angular-builders/jest:run', options: {} } },
          },
        },
      },
    },
    testFiles: ['src/app/total.spec.ts'],
  },
  {
    name: 'Expo',
    install: 'expo',
    tool: 'jest-expo',
    files: {
      'package.json': { scripts: { test: 'jest --watchAll' }, jest: { preset: 'jest-expo' } },
      'components/Total.js': `import { Text } from 'react-native';

export const Total = ({ items }) => <Text testID="total">{items.reduce((a, b) => a + b)}</Text>;
`,
      'components/Total.test.js': tests(
        "import { render } from '@testing-library/react-native';\nimport { Total } from './Total';",
        "render(<Total items={[1, 2]} />).getByTestId('total').props.children",
      ),
    },
    testFiles: ['components/Total.test.js'],
  },
  {
    name: 'Vue CLI',
    install: 'vue-cli',
    tool: '@vue/cli-service',
    files: {
      'package.json': { scripts: { 'test:unit': 'vue-cli-service test:unit' } },
      '.env.test': 'VUE_APP_FEE=2\n',
      'babel.config.js': "module.exports = { presets: ['@vue/cli-plugin-babel/preset'] };\n",
      'jest.config.js': "module.exports = { preset: '@vue/cli-plugin-unit-jest' };\n",
      'src/Total.vue': `<template><p>{{ 1 + fee }}</p></template>

<script>
export default { data: () => ({ fee: Number(process.env.VUE_APP_FEE) }) };
</script>
`,
      'tests/unit/total.spec.js': tests(
        "import { mount } from '@vue/test-utils';\nimport Total from '@/Total.vue';",
        'Number(mount(Total).text())',
      ),
    },
    testFiles: ['tests/unit/total.spec.js'],
  },
  {
    name: 'kcd-scripts',
    install: 'kcd-scripts',
    tool: 'kcd-scripts',
    files: {
      'package.json': { name: 'shop', scripts: { test: 'kcd-scripts test' } },
      'src/sum.js': 'export const sum = (a, b) => a + b;\n',
      'src/__tests__/sum.js': tests("import { sum } from '../sum';", 'sum(1, 2)'),
    },
    testFiles: ['src/__tests__/sum.js'],
  },
];
