import { graphql, type ResultOf } from '../../api/graphql';

export const Product = graphql(`
  fragment Product on Product {
    id
    version
    name
    description
    price
    currency
    stock
    category {
      id
      name
    }
  }
`);

export type Product = ResultOf<typeof Product>;
