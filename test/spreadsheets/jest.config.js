module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/spreadsheets/**/*.test.ts'],
  testTimeout: 300_000,
};
