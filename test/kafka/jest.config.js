module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/kafka/**/*.test.ts'],
  globalSetup: '<rootDir>/test/support/global-setup.ts',
  globalTeardown: '<rootDir>/test/support/global-teardown.ts',
  testTimeout: 400_000,
  maxWorkers: 1,
};
