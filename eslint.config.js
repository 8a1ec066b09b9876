const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const reactHooks = require('eslint-plugin-react-hooks');
const globals = require('globals');
const ts = require('typescript-eslint');

const TRANSPORT = ['graphql', 'graphql-*', 'type-graphql', '@apollo/*', 'fastify', '@fastify/*'];
const ORM = ['@mikro-orm/*'];
const DRIVERS = ['@mikro-orm/mysql', '@mikro-orm/libsql'];
const ENTRY_POINTS = ['app', 'http', 'cli', 'workers'];
const API = ['resolvers', 'schema', 'loaders'];
const STORAGE = ['repositories', 'entities', 'db'];

/** Imports point one way: resolvers -> services and loaders -> repositories -> entities. */
function layer(name, folders, packages, more = []) {
  const patterns = [
    { regex: `^(\\.\\./)+(${folders.join('|')})(/|$)`, message: `src/${name} sits below that folder.` },
    { group: packages.concat('!./*', '!../*'), message: `src/${name} must not depend on this package.` },
    ...more,
  ];
  return { files: [`src/${name}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const NO_SERVICE = {
  regex: '\\.service$',
  message: 'A service calls no other service; what two share is a plain module.',
};

/** CI has every server, so its tests never meet these lists empty. */
const NO_EMPTY_EACH = {
  selector:
    "CallExpression[callee.property.name='each'] > .arguments:matches([name='MYSQL_ONLY'], ConditionalExpression)",
  message: 'Jest fails `.each` of an empty list, as this is where a server is missing. Use for...of.',
};

module.exports = defineConfig(
  { ignores: ['dist', 'coverage', 'web/src/graphql-env.d.ts'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  {
    files: ['test/**/*.ts'],
    extends: [ts.configs.recommended],
    rules: { 'no-restricted-syntax': ['error', NO_EMPTY_EACH] },
  },
  {
    files: ['{src,bench,scripts,web}/**/*.{ts,tsx,mts}', 'mikro-orm.config.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  { files: ['web/**/*.{ts,tsx}'], extends: [reactHooks.configs.flat.recommended] },
  {
    files: ['web/**/*.{ts,tsx}'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '/src/(?!domain/)', message: 'The pages share only src/domain with the server.' },
          ],
        },
      ],
    },
  },
  layer(
    'domain',
    [...ENTRY_POINTS, ...API, ...STORAGE, 'services', 'files', 'runtime'],
    [...TRANSPORT, ...ORM],
  ),
  layer('runtime', [...ENTRY_POINTS, ...API, ...STORAGE, 'services'], [...TRANSPORT, ...ORM]),
  layer('files', [...ENTRY_POINTS, ...API, ...STORAGE, 'services'], [...TRANSPORT, ...ORM]),
  layer('entities', [...ENTRY_POINTS, ...API, 'services', 'repositories'], [...TRANSPORT, ...DRIVERS]),
  layer('db', [...ENTRY_POINTS, ...API, 'services', 'repositories'], TRANSPORT),
  layer('repositories', [...ENTRY_POINTS, ...API, 'services'], [...TRANSPORT, ...DRIVERS]),
  layer('services', [...ENTRY_POINTS, ...API], [...TRANSPORT, ...ORM], [NO_SERVICE]),
  layer('loaders', [...ENTRY_POINTS, 'resolvers', 'schema', 'services'], [...TRANSPORT, ...ORM]),
  layer('schema', [...ENTRY_POINTS, 'resolvers', 'loaders', 'repositories', 'db'], ORM),
  layer('resolvers', [...ENTRY_POINTS, 'repositories', 'db'], ORM),
  layer('workers', ['app', 'http', 'cli', ...API, 'repositories'], [...TRANSPORT, ...ORM]),
  layer('http', ['app', 'cli', 'workers', 'repositories'], ORM),
  { files: ['src/services/index.ts'], rules: { 'no-restricted-imports': 'off' } },
);
