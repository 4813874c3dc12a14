import { renameSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Inputs } from '../../runner/read-stamps';
import { folderWith } from '../launch/folder-with';

test('a file that is replaced by one of the same size and time counts as changed, once', () => {
  const root = folderWith({ 'babel.config.js': 'one', 'same.js': '' });
  const [path, other] = [join(root, 'babel.config.js'), join(root, 'other')];
  writeFileSync(other, 'two');
  for (const each of [path, other]) utimesSync(each, 0, 0);
  const inputs = new Inputs();
  for (const each of [path, join(root, 'same.js')]) inputs.note('content', each);
  renameSync(other, path);
  expect(inputs.takeChanges()).toEqual([{ aspect: 'content', path }]);
  expect(inputs.takeChanges()).toEqual([]);
});
