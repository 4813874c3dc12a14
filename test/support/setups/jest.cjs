// These need npm alone.
const { install } = require('../install.ts');

const JESTS = ['26', '27', '28', '29.0', '29.5', '29', '30.0', '30.2', '30.3', '30'].map(
  (name) => `jest-${name}`,
);

module.exports = () => {
  for (const name of [...JESTS, 'config-forms', 'react', 'snapshot-libraries', 'swc']) install(name);
};
