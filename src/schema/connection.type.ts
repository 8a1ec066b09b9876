import { ArgsType, type ClassType, Field, Int } from 'type-graphql';
import { Output } from './decorators';

@ArgsType()
export class PageArgs {
  @Field(() => Int, { defaultValue: 20, description: 'How many to return, from 1 to 100.' })
  first!: number;

  @Field(() => String, { nullable: true, description: 'The cursor to continue after.' })
  after?: string | null;
}

@Output('PageInfo', 'Where a page stands in its list.')
export class PageInfoType {
  @Field(() => Boolean, { description: 'Whether older items follow.' })
  hasNextPage!: boolean;

  @Field(() => Boolean, { description: 'Whether this page continues after a cursor.' })
  hasPreviousPage!: boolean;

  @Field(() => String, { nullable: true, description: "The first item's cursor." })
  startCursor!: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The last item's cursor: pass it as `after` for the next page.",
  })
  endCursor!: string | null;
}

// The field that returns the connection has already multiplied by `first`.
const complexity = ({ childComplexity }: { childComplexity: number }): number => childComplexity;

/** Defines `<name>Connection` and `<name>Edge`. */
export function connectionType(name: string, node: () => ClassType, order = 'newest first'): ClassType {
  @Output(`${name}Edge`, `One ${name} with its place in the list.`)
  class Edge {
    @Field(() => String, { description: 'Pass it as `after` to continue from here.' })
    cursor!: string;

    @Field(node, { description: 'The item.' })
    node!: unknown;
  }

  @Output(`${name}Connection`, `A page of a list of ${name} items, ${order}.`)
  class Connection {
    @Field(() => [Edge], { complexity, description: 'The items with their cursors.' })
    edges!: Edge[];

    @Field(() => [node()], { complexity, description: 'The items.' })
    nodes!: unknown[];

    @Field(() => PageInfoType, { description: 'Where this page stands.' })
    pageInfo!: PageInfoType;

    @Field(() => Int, { description: 'The size of the whole list. It is counted only when asked for.' })
    totalCount!: number;
  }
  return Connection;
}
