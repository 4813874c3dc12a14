/**
 * 50,000 real tests keep two cores busy for minutes, and reach the editor at a trickle. This runner takes the place of
 * the workers alone: Jest, our reporter and our plugin pass on its results as fast as they can.
 */
import { configs } from '../test/support/project';
import { generate, type Sample } from './projects';

const runner = (testsPerFile: number) => `
const { createEmptyTestResult } = require('@jest/test-result');
module.exports = class {
  supportsEventEmitters = true;
  listeners = {};
  on(name, listener) {
    this.listeners[name] = listener;
    return () => {};
  }
  async runTests(files) {
    for (const file of files) {
      const group = 'order ' + /(\\d+)\\.test\\.js$/.exec(file.path)[1];
      const testResults = Array.from({ length: ${testsPerFile} }, (_, n) => {
        const title = 'adds up case ' + n + '.';
        const empty = { failureMessages: [], failureDetails: [], numPassingAsserts: 1 };
        return { ...empty, ancestorTitles: [group], title, fullName: group + ' ' + title, status: 'passed', duration: 1 };
      });
      await this.listeners['test-file-start']([file]);
      for (const result of testResults) await this.listeners['test-case-result']([file.path, result]);
      const result = { ...createEmptyTestResult(), testFilePath: file.path, testResults, numPassingTests: testResults.length };
      await this.listeners['test-file-success']([file, result]);
      await new Promise(setImmediate);
    }
  }
};`;

export function generateBurst(files: number, testsPerFile: number): Sample {
  const sample = generate(30, 'plain JS', files, testsPerFile);
  sample.project.write({
    'burst.js': runner(testsPerFile),
    'jest.config.js': configs.plugin(`runner: './burst.js'`),
  });
  sample.project.commit();
  return sample;
}
