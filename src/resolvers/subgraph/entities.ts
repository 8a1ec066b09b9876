import {
  type GraphQLFieldConfig,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLObjectType,
  GraphQLScalarType,
  GraphQLUnionType,
} from 'graphql';
import type { ComplexityEstimator } from 'graphql-query-complexity';
import { canSee, Role } from '../../domain/actor';
import { badInput, forbidden, userDeleted } from '../../domain/errors';
import type { User } from '../../entities/user.entity';
import type { Row } from '../../entities/row';
import { check, userIdProblem } from '../../services/input-rules';
import type { Context } from '../context';

/** A gateway sends one for each user in its answer, repeats included: ten full pages' worth. */
const MAX_REPRESENTATIONS = 1000;

const complexity: ComplexityEstimator = ({ args, childComplexity }) =>
  1 + (args.representations as unknown[]).length * childComplexity;

/** `Query._entities`, by which a gateway asks for our fields of users that another subgraph has named. */
export function entitiesField(
  user: GraphQLObjectType,
): GraphQLFieldConfig<unknown, Context, { representations: unknown[] }> {
  const entity = new GraphQLUnionType({ name: '_Entity', types: [user], resolveType: () => user.name });
  const any = new GraphQLScalarType({ name: '_Any' });
  return {
    type: new GraphQLNonNull(new GraphQLList(entity)),
    args: { representations: { type: new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(any))) } },
    extensions: { complexity },
    resolve(_root, { representations }, { actor, loaders }) {
      if (representations.length > MAX_REPRESENTATIONS) {
        throw badInput('representations', `must list at most ${MAX_REPRESENTATIONS} users`);
      }
      // Each has a promise of its own, so that one user who is refused does not fail the others.
      return representations.map(idOf).map(async (id): Promise<Row<User> | null> => {
        if (!canSee(actor, id)) throw forbidden("An end user cannot read another user's rewards or wallets.");
        const found = await loaders.userOrBlank(id);
        if (found.deletedAt && actor.role === Role.User) throw userDeleted();
        return found.deletedAt ? null : found;
      });
    },
  };
}

function idOf(representation: unknown, index: number): string {
  const { __typename, id } = representation as Record<string, unknown>;
  if (__typename !== 'User' || typeof id !== 'string') {
    throw badInput(`representations[${index}]`, 'must have the __typename "User", and a string as its id');
  }
  check(`representations[${index}].id`, userIdProblem(id));
  return id;
}
