module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/faults/**/*.test.ts'],
  testTimeout: 240_000,
  maxWorkers: 1,
};
