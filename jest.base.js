/** What every suite shares. Each one adds its own `testMatch`. */
module.exports = {
  rootDir: __dirname,
  roots: ['<rootDir>/test'],
  testTimeout: 60_000,
  // A dynamic import names the compiled file.
  moduleNameMapper: { '^(\\.\\./resolvers/.+)\\.js$': '$1' },
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, useDefineForClassFields: false },
        },
      },
    ],
  },
};
