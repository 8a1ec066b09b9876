import { Field, ID, InputType, Int } from 'type-graphql';
import { connectionType } from '../connection.type';
import { CurrencyField, Output } from '../decorators';
import { DateTime, Points } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';

@Output('Product', 'Something that points can buy. It is never read from a cache.')
export class ProductType {
  @Field(() => ID, { description: "The product's id." })
  id!: string;

  @Field(() => String, { description: 'A display name.' })
  name!: string;

  @Field(() => String, { nullable: true, description: 'More about it, as plain text.' })
  description!: string | null;

  @Field(() => Points, { description: 'The price of one.' })
  price!: number;

  @Field(() => String, { description: "The price's currency. It never changes." })
  currency!: string;

  @Field(() => Int, { nullable: true, description: 'How many are left. Null is unlimited.' })
  stock!: number | null;

  @Field(() => Int, {
    description: 'Rises with each edit and each move of the stock. Send it back with an edit.',
  })
  version!: number;

  @Field(() => DateTime, { description: 'When it was created.' })
  createdAt!: Date;

  @Field(() => DateTime, { nullable: true, description: 'When it was deleted, if it has been.' })
  deletedAt!: Date | null;
}

export const ProductConnection = connectionType('Product', () => ProductType);

@InputType({ description: 'Narrows a list of products. Every field that is given must match.' })
export class ProductFilter {
  @Field(() => ID, { nullable: true, description: 'In this category.' })
  categoryId?: string | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'True for what can be ordered, false for what is sold out.',
  })
  inStock?: boolean | null;
}

@InputType({ description: 'A new product.' })
export class CreateProductInput {
  @Field(() => String, { description: 'Up to 200 characters.' })
  name!: string;

  @Field(() => String, { nullable: true, description: 'Up to 2,000 characters.' })
  description?: string | null;

  @Field(() => Points, { description: 'From 1 to 10^12.' })
  price!: number;

  @CurrencyField()
  currency!: string;

  @Field(() => Int, { nullable: true, description: 'From 0 to 10^9. Left out: unlimited.' })
  stock?: number | null;

  @Field(() => ID, { nullable: true, description: 'The category to put it in.' })
  categoryId?: string | null;
}

@InputType({ description: 'A product to take off sale. Orders keep it.' })
export class DeleteProductInput {
  @Field(() => ID, { description: "The product's id." })
  id!: string;

  @Field(() => Int, {
    description: 'The version that you saw. If the product has been edited since, you get VERSION_CONFLICT.',
  })
  version!: number;
}

@InputType({ description: 'An edit to a product. A field left out keeps its value.' })
export class UpdateProductInput extends DeleteProductInput {
  @Field(() => String, { nullable: true, description: 'Up to 200 characters. It cannot be cleared.' })
  name?: string | null;

  @Field(() => String, { nullable: true, description: 'Up to 2,000 characters; null clears it.' })
  description?: string | null;

  @Field(() => Points, { nullable: true, description: 'From 1 to 10^12. It cannot be cleared.' })
  price?: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'Replaces the stock: 0 to 10^9, or null for unlimited. It gets VERSION_CONFLICT if orders have moved the stock since `version`.',
  })
  stock?: number | null;

  @Field(() => Int, {
    nullable: true,
    description:
      'Instead of `stock`: adds to whatever is left, or takes from it if negative. Orders do not conflict with it.',
  })
  addStock?: number | null;

  @Field(() => ID, { nullable: true, description: 'The category to move it to; null for none.' })
  categoryId?: string | null;
}

@Output('ProductPayload', 'The result of changing a product.')
export class ProductPayload {
  @UserErrorsField()
  userErrors!: UserErrorType[];
}
