import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { codegen } from '@graphql-codegen/core';
import { preset } from '@graphql-codegen/client-preset';
import { buildSchema, parse, print } from 'graphql';
import ts from 'typescript';
import { useServer } from '../support/test-server';
import { useExampleProject } from './example-project';

const server = useServer('embedded');
const project = useExampleProject('clients.md', 'GraphQL Code Generator');
const { config } = project.load('codegen.ts').default.generates['src/gql/'];

/** The generator's core and preset, without its command, whose dependencies need Node 22. */
async function generate(config: object, rawSDL: string) {
  const schema = project.read('schema.graphql');
  const outputs = await preset.buildGeneratesSection({
    baseOutputDir: 'src/gql/',
    schema: parse(schema),
    schemaAst: buildSchema(schema),
    documents: [{ rawSDL, document: parse(rawSDL) }],
    config,
    presetConfig: {},
    plugins: [],
    pluginMap: {},
  });
  mkdirSync(join(project.folder, 'src/gql'), { recursive: true });
  for (const output of outputs) project.write(output.filename, await codegen(output));
}

function typeErrors() {
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Preserve,
  };
  const program = ts.createProgram([join(project.folder, 'src/balance.ts')], options);
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

describe("the manual's GraphQL Code Generator example", () => {
  const [, operation] = /graphql\(`([^`]*)`\)/.exec(project.read('src/balance.ts'))!;

  it('needs its mapping', async () => {
    await expect(generate({ ...config, scalars: {} }, operation)).rejects.toThrow(/Unknown scalar type/);
  });

  it('compiles with it, and runs', async () => {
    await generate(config, operation);
    expect(typeErrors()).toEqual([]);
    expect(project.read('src/gql/graphql.ts')).toMatch(/BalanceQuery = .*balance: number.*createdAt: string/);

    const user = server.user();
    server.freeze();
    await user.claim(await server.service.grant(user.id, [1250]));
    const { BalanceQuery, summarise } = project.load('src/balance.ts');
    expect(summarise(await user.ask(print(BalanceQuery)))).toEqual({
      balance: '1,250',
      changedAt: server.now(),
    });
  });

  it('maps every scalar of the schema', () => {
    const scalars = [...project.read('schema.graphql').matchAll(/^scalar (\w+)/gm)].map(([, name]) => name);
    expect(Object.keys(config.scalars).sort()).toEqual(scalars.sort());
  });
});
