module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/identity/**/*.test.ts'],
  globalSetup: '<rootDir>/test/identity/global-setup.ts',
  globalTeardown: '<rootDir>/test/identity/global-teardown.ts',
  testTimeout: 300_000,
  maxWorkers: 1,
};
