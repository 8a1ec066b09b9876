import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLObjectType,
  type GraphQLSchema,
  isEnumType,
  isInputObjectType,
  isObjectType,
  isRequiredArgument,
} from 'graphql';

/** Values that the server accepts, by the name of the argument or input field. */
const VALUES: Record<string, string[]> = {
  first: ['1', '5', '25', '100', '100'],
  currency: ['"POINTS"'],
  type: ['"EVENT"', '"MISSION"'],
  claimable: ['true', 'false'],
  createdFrom: ['"2001-01-01T00:00:00Z"', '"2002-01-01T00:00:00Z"'],
};

/**
 * Writes valid queries over any schema, leaning towards what multiplies work: lists within lists, aliases, repeats and
 * fragments. One seed always gives the same queries.
 */
export class QueryGenerator {
  private fragments: string[] = [];
  private aliases = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    private seed: number,
  ) {}

  /** A query that starts at this root field. */
  next(root: string): string {
    this.fragments = [];
    this.aliases = 0;
    const field = this.schema.getQueryType()?.getFields()[root] as GraphQLField<unknown, unknown>;
    return [`{ ${root} ${this.selectionOf(field, 3 + this.below(5))} }`, ...this.fragments].join(' ');
  }

  private selectionOf({ type }: GraphQLField<unknown, unknown>, depth: number): string {
    const named = getNamedType(type);
    return isObjectType(named) ? `{ ${this.fieldsOf(named, depth)} }` : '';
  }

  private fieldsOf(type: GraphQLObjectType, depth: number): string {
    const usable = Object.values(type.getFields()).filter(({ args }) => !args.some(isRequiredArgument));
    const branches = usable.filter((field) => isObjectType(getNamedType(field.type)));
    const leaves = usable.filter((field) => !branches.includes(field));
    const lists = branches.filter((field) => /^\[|Connection|^Claim/.test(String(field.type)));

    const parts = ['__typename'];
    for (let count = leaves.length && this.below(4); count > 0; count--) {
      const leaf = this.pick(leaves);
      for (let copies = this.pick([1, 1, 1, 1, 1, 1, 8, 24]); copies > 0; copies--)
        parts.push(copies > 1 ? this.aliased(leaf, 0) : leaf.name);
    }
    for (let count = depth > 0 && branches.length > 0 ? this.pick([1, 1, 1, 2]) : 0; count > 0; count--) {
      const branch = this.pick(lists.length > 0 && this.below(4) > 0 ? lists : branches);
      parts.push(this.aliased(branch, depth - 1));
    }
    if (this.below(4) > 0) return parts.join(' ');
    const name = `F${this.fragments.length}`;
    this.fragments.push(`fragment ${name} on ${type.name} { ${parts.join(' ')} }`);
    return `...${name}`;
  }

  /** Under an alias of its own, a field can have any arguments and still be valid. */
  private aliased(field: GraphQLField<unknown, unknown>, depth: number): string {
    const args = this.pairs(field.args);
    return `a${this.aliases++}: ${field.name}${args && `(${args})`} ${this.selectionOf(field, depth)}`;
  }

  private pairs(inputs: readonly Pick<GraphQLArgument, 'name' | 'type'>[]): string {
    return inputs
      .flatMap(({ name, type }) => {
        const value = name === 'first' || this.below(4) === 0 ? this.valueOf(name, type) : undefined;
        return value === undefined ? [] : `${name}: ${value}`;
      })
      .join(', ');
  }

  private valueOf(name: string, type: GraphQLInputType): string | undefined {
    const named = getNamedType(type);
    if (isEnumType(named)) return this.pick(named.getValues()).name;
    if (isInputObjectType(named)) return `{ ${this.pairs(Object.values(named.getFields()))} }`;
    return VALUES[name] && this.pick(VALUES[name]);
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)] as Item;
  }

  /** From a linear congruential generator's high bits. */
  private below(bound: number): number {
    this.seed = (Math.imul(this.seed, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.seed / 2 ** 32) * bound);
  }
}
