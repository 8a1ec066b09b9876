module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/cluster/**/*.test.ts'],
  testTimeout: 240_000,
  maxWorkers: 1,
};
