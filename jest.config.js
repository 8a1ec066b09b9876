module.exports = {
  ...require('./jest.base'),
  testMatch: ['<rootDir>/test/{unit,e2e,migrations}/**/*.test.ts'],
};
