// A zone with an odd offset shows that nothing depends on the process's own.
process.env.TZ = 'Asia/Kathmandu';

module.exports = {
  ...require('./jest.base'),
  testMatch: ['<rootDir>/test/{unit,e2e,migrations}/**/*.test.ts'],
  globalSetup: '<rootDir>/test/support/global-setup.ts',
  globalTeardown: '<rootDir>/test/support/global-teardown.ts',
  maxWorkers: 2,
  workerIdleMemoryLimit: '1GB',
};
