module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/package/**/*.test.ts'],
  testTimeout: 600_000,
  maxWorkers: 1,
};
