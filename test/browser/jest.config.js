module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/browser/**/*.test.ts'],
  testTimeout: 90_000,
  maxWorkers: 1,
};
