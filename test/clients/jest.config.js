// Apollo's gateway reports its use to Apollo unless it is told not to.
process.env.APOLLO_TELEMETRY_DISABLED = 'true';

module.exports = {
  ...require('../../jest.base'),
  testMatch: ['<rootDir>/test/clients/**/*.test.ts'],
  testTimeout: 120_000,
  maxWorkers: 1,
};
