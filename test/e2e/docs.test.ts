import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSchema, parse, validate } from 'graphql';
import { DEMO_USER, seedDemo } from '../../src/cli/demo-data';
import { Client, tokenFor } from '../support/client';
import { useServer } from '../support/test-server';

const ROOT = join(__dirname, '../..');
const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const docs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...docs.map((name) => `docs/${name}`)];
const schema = buildSchema(read('schema.graphql'));

/** Each ```graphql block, with the variables on its first line, and its answer if a ```json block follows at once. */
function examplesIn(page: string) {
  const blocks = read(page).matchAll(/```graphql\n([^]*?)```\n(?:\n```json\n([^]*?)```)?/g);
  return [...blocks].map(([, query, answer]) => ({
    query,
    variables: JSON.parse(/^# variables: (.*)/.exec(query)?.[1] ?? '{}'),
    answer: answer && JSON.parse(answer),
  }));
}

// The recipes have a test of their own.
const withExamples = pages.filter((page) => read(page).includes('```graphql') && page !== 'docs/recipes.md');

describe.each(withExamples)('%s', (page) => {
  const server = useServer('embedded');

  it("has examples that run in turn on the demo's data, and give the answers shown", async () => {
    await seedDemo(server.app);
    const client = new Client(server.url, tokenFor(DEMO_USER, 'admin'));
    const examples = examplesIn(page);
    expect(examples).toHaveLength(read(page).split('```graphql').length - 1);
    for (const { query, variables, answer } of examples) {
      expect(validate(schema, parse(query))).toEqual([]);
      if (/^subscription/m.test(query)) continue;
      const { data, errors } = await client.send(query, variables);
      expect({ query, errors }).toEqual({ query, errors: undefined });
      if (answer) expect({ data }).toEqual(answer);
    }
  });
});

describe('the manual', () => {
  it('has valid operations in its client code', () => {
    const operations = pages.flatMap((page) => [...read(page).matchAll(/gql`([^`]*)`/g)]);
    expect(operations.length).toBeGreaterThan(0);
    for (const [, source] of operations) expect(validate(schema, parse(source))).toEqual([]);
  });

  it('lists every page in the README', () => {
    expect(docs.filter((name) => !read('README.md').includes(`(docs/${name})`))).toEqual([]);
  });

  it('links only to files and headings that exist', () => {
    const anchorsOf = (path: string) =>
      [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = pages.flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
        const path = file ? join(dirname(page), file) : page;
        return existsSync(join(ROOT, path)) && (!anchor || anchorsOf(path).includes(anchor))
          ? []
          : `${page} ${link}`;
      }),
    );
    expect(broken).toEqual([]);
  });
});
