import { valuesInShort } from '../../features/values/editor/value-text';
import { stockProject } from '../launch/editor-side';
import { openFolder } from './support/open-folder';
import { shows } from './support/shows';

const PRICE = `const { rate } = require('./rate');
exports.price = (amount) => {
  const total = amount * rate;
  return total;
};
`;

test('values are outdated by any change that their test depends on, saved or not, and by no other', async () => {
  const project = stockProject(30, {
    'rate.js': 'exports.rate = 2;',
    'price.js': PRICE,
    'price.test.js': `test('prices', () => void require('./price').price(3));`,
    'other.js': '',
    'other.test.js': `test('other', () => void require('./other'));`,
    'notes.md': '',
  });
  const { folder, open, change, values, status, loggedErrors } = openFolder(project);
  await folder.runs.run({});
  const [rate, other, notes, price] = ['rate.js', 'other.js', 'notes.md', 'price.js'].map(open);
  const beside = () => valuesInShort(values.get(price.fileName) ?? []);
  const ask = async (expected: string) => {
    await folder.values.show(price.fileName, [3, 3]);
    expect(beside()).toBe(expected);
  };
  /** Jest answers in order, so it has answered every earlier question by then. */
  const answered = () => folder.client.watchers[0].send({ type: 'dependents', file: price.fileName }).reply;

  await ask('total = 6');
  other.edit('exports.unrelated = 1;');
  notes.edit('unrelated');
  await other.save();
  await shows(status, expect.stringContaining('1 outdated'));
  await answered();
  expect(beside()).toBe('total = 6');

  rate.edit('exports.rate = 4;');
  await shows(beside, '(outdated) total = 6');

  // Saving the text that has run changes nothing.
  await ask('total = 12');
  await rate.save();
  await shows(status, expect.stringContaining('2 outdated'));
  await answered();
  expect(beside()).toBe('total = 12');

  price.edit(PRICE.replace('=> {', '=> { amount++;'));
  expect(beside()).toBe('(outdated) total = 12');
  await ask('total = 16');
  price.edit();
  expect(beside()).toBe('(outdated) total = 16');

  await ask('total = 12');
  change('rate.js', 'exports.rate = 5;');
  await shows(beside, '(outdated) total = 12');

  await ask('total = 15');
  await folder.watchers.stop();
  await shows(beside, '(outdated) total = 15');
  expect(loggedErrors).toEqual([]);
});
