const { withTether } = require('jest-tether');

module.exports = withTether({
  watchPlugins: ['jest-watch-typeahead/filename', 'jest-watch-typeahead/testname'],
});
