import {
  assertObjectType,
  type GraphQLFieldConfig,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLString,
  printSchema,
} from 'graphql';
import { hasRole, Role } from '../../domain/actor';
import { forbidden } from '../../domain/errors';
import type { Context } from '../context';
import { endUserSchema } from './end-user-schema';
import { entitiesField } from './entities';

/** The oldest version of Federation 2, which every gateway takes. */
const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.0", import: ["@key"])';

/**
 * The Apollo Federation 2 subgraph of a schema. The protocol is two fields, so they are added here: @apollo/subgraph
 * would build the schema again from its text and lose the fields' costs, and it needs a package that is not open source.
 */
export function buildSubgraph(schema: GraphQLSchema): GraphQLSchema {
  const part = endUserSchema(schema);
  const sdl = `${LINK}\n\n${printSchema(part).replace(/^type User\b/m, '$& @key(fields: "id")')}\n`;
  const user = assertObjectType(part.getType('User'));
  return new GraphQLSchema({
    query: new GraphQLObjectType({
      name: 'Query',
      fields: { _service: serviceField(sdl), _entities: entitiesField(user) },
    }),
    mutation: part.getMutationType(),
  });
}

function serviceField(sdl: string): GraphQLFieldConfig<unknown, Context> {
  const fields = { sdl: { type: new GraphQLNonNull(GraphQLString) } };
  return {
    type: new GraphQLNonNull(new GraphQLObjectType({ name: '_Service', fields })),
    resolve(_root, _args, context) {
      if (context.app.config.INTROSPECTION || hasRole(context.actor, Role.Service)) return { sdl };
      throw forbidden('While introspection is off, Query._service needs the service role.');
    },
  };
}
