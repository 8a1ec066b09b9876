import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  buildSchema as parseSchema,
  findBreakingChanges,
  graphql,
  isEnumType,
  isSpecifiedScalarType,
  lexicographicSortSchema,
  printSchema,
} from 'graphql';
import { buildSchemaSync, Query, Resolver } from 'type-graphql';
import { denyFieldsWithoutRule } from '../../src/resolvers/access';
import { buildSchema } from '../../src/resolvers/build-schema';

const read = (path: string) => readFileSync(join(__dirname, '../..', path), 'utf8');
const schema = buildSchema();

describe('the schema', () => {
  it('is what schema.graphql says (`npm run schema` writes it)', () => {
    expect(read('schema.graphql')).toBe(`${printSchema(lexicographicSortSchema(schema))}\n`);
  });

  it.each([1, 2])('breaks no client of version %i', (version) => {
    const released = parseSchema(read(`test/fixtures/v${version}/schema.graphql`));
    expect(findBreakingChanges(released, schema)).toEqual([]);
  });

  it('describes every type, field, argument and enum value', () => {
    const types = Object.values(schema.getTypeMap()).filter(
      (type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type),
    );
    const parts = types.flatMap((type) => {
      const members = isEnumType(type)
        ? type.getValues()
        : 'getFields' in type
          ? Object.values(type.getFields())
          : [];
      return [type, ...members, ...members.flatMap((member) => member.args ?? [])].map((part) => ({
        type,
        part,
      }));
    });
    expect(parts.length).toBeGreaterThan(300);
    expect(
      parts.filter(({ part }) => !part.description).map(({ type, part }) => `${type.name}.${part.name}`),
    ).toEqual([]);
  });

  it('denies a root field whose author forgot its rule', async () => {
    @Resolver()
    class Forgetful {
      @Query(() => String)
      secret() {
        return 'leaked';
      }
    }
    const forgetful = buildSchemaSync({
      resolvers: [Forgetful],
      authChecker: () => true,
      pubSub: {} as never,
    });
    denyFieldsWithoutRule(forgetful);
    const { data, errors } = await graphql({ schema: forgetful, source: '{ secret }' });
    expect([data, errors?.[0].message]).toEqual([null, 'secret has no access rule.']);
  });
});
