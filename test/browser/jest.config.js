module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/browser/**/*.test.ts'],
  testTimeout: 240_000,
  maxWorkers: 1,
};
