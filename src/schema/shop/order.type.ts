import { Field, ID, InputType, Int } from 'type-graphql';
import { OrderStatus } from '../../entities/shop/order.entity';
import { connectionType } from '../connection.type';
import { describeEnum, Output } from '../decorators';
import { DateTime, Points } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';
import { IdempotencyKeyField, ReplayedField } from '../keyed.type';

describeEnum(OrderStatus, 'OrderStatus', 'Where an order stands.', {
  PLACED: 'Paid for, with its stock taken.',
  CANCELLED: 'Its points and stock have been returned.',
});

@Output('Order', 'A purchase from the shop.')
export class OrderType {
  @Field(() => ID, { description: "The order's id." })
  id!: string;

  @Field(() => OrderStatus, { description: 'Whether it stands.' })
  status!: OrderStatus;

  @Field(() => DateTime, { description: 'When it was placed.' })
  createdAt!: Date;

  @Field(() => DateTime, { nullable: true, description: 'When it was cancelled, if it has been.' })
  cancelledAt!: Date | null;

  @Field(() => String, { nullable: true, description: 'Why it was cancelled, if a reason was given.' })
  cancelReason!: string | null;
}

export const OrderConnection = connectionType('Order', () => OrderType);

@Output('OrderItem', 'One product of an order, as it was sold.')
export class OrderItemType {
  @Field(() => ID, { description: "The item's id." })
  id!: string;

  @Field(() => String, { description: "The product's name when it was ordered." })
  name!: string;

  @Field(() => Points, { description: 'The price paid for one.' })
  price!: number;

  @Field(() => String, { description: "The price's currency." })
  currency!: string;

  @Field(() => Int, { description: 'How many.' })
  quantity!: number;
}

@Output('OrderTotal', "An order's points in one currency.")
export class OrderTotalType {
  @Field(() => String, { description: "The currency's code." })
  currency!: string;

  @Field(() => Points, { description: 'How many.' })
  amount!: number;
}

@InputType({ description: 'Narrows a list of orders. Every field that is given must match.' })
export class OrderFilter {
  @Field(() => OrderStatus, { nullable: true, description: 'This status.' })
  status?: OrderStatus | null;
}

@InputType({ description: 'One product to order.' })
export class OrderItemInput {
  @Field(() => ID, { description: "The product's id." })
  productId!: string;

  @Field(() => Int, { description: 'From 1 to 1,000,000.' })
  quantity!: number;

  @Field(() => Points, {
    nullable: true,
    description: 'The price of one that the buyer saw. If it is now another, the order gets PRICE_CHANGED.',
  })
  expectedPrice?: number | null;
}

@InputType({ description: 'An order to place, whole or not at all.' })
export class PlaceOrderInput {
  @Field(() => [OrderItemInput], { description: '1 to 100 items, with no product twice.' })
  items!: OrderItemInput[];

  @IdempotencyKeyField()
  idempotencyKey!: string;

  @Field(() => ID, { nullable: true, description: "Orders on this user's behalf. Needs the service role." })
  userId?: string | null;
}

@InputType({ description: 'An order to cancel.' })
export class CancelOrderInput {
  @Field(() => ID, { description: "The order's id." })
  id!: string;

  @Field(() => String, { nullable: true, description: 'Up to 500 characters, which the buyer can read.' })
  reason?: string | null;
}

@Output('OrderPayload', 'The result of placing or cancelling an order.')
export class OrderPayload {
  @ReplayedField()
  replayed!: boolean;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}
