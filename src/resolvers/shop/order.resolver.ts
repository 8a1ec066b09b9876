import { Arg, Args, Authorized, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from 'type-graphql';
import { canSee, Role } from '../../domain/actor';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { Order, OrderItem } from '../../entities/shop/order.entity';
import type { Product } from '../../entities/shop/product.entity';
import type { User } from '../../entities/user.entity';
import type { Row } from '../../entities/row';
import { isId } from '../../domain/ids';
import { PageArgs } from '../../schema/connection.type';
import { IdArg, InputArg } from '../../schema/decorators';
import {
  CancelOrderInput,
  OrderConnection,
  OrderFilter,
  OrderItemType,
  OrderPayload,
  OrderTotalType,
  OrderType,
  PlaceOrderInput,
} from '../../schema/shop/order.type';
import { ProductType } from '../../schema/shop/product.type';
import { UserType } from '../../schema/user.type';
import { LedgerEntryType } from '../../schema/wallet/wallet.type';
import type { Report } from '../../services/single-write';
import { MAX_ITEMS, type Total, totalsOf } from '../../services/shop/order-rules';
import type { OrderAnswer } from '../../services/shop/order.service';
import { Connection } from '../connection';
import type { Context } from '../context';
import { WithCreatedBy } from '../created-by';

function FilterArg(): ParameterDecorator {
  return Arg('filter', () => OrderFilter, {
    nullable: true,
    description: 'Which orders.',
  }) as ParameterDecorator;
}

@Resolver(() => OrderType)
export class OrderResolver extends WithCreatedBy(() => OrderType) {
  @Authorized(Role.User)
  @Query(() => OrderType, { nullable: true, description: "One order. Null for someone else's." })
  async order(
    @IdArg("The order's id.") id: string,
    @Ctx() { loaders, actor }: Context,
  ): Promise<Row<Order> | null> {
    const order = isId(id) ? await loaders.shop.order.load(id) : null;
    return order && canSee(actor, order.userId) ? order : null;
  }

  @Authorized(Role.Service, Role.Support)
  @Query(() => OrderConnection, {
    description: "Every user's orders. Needs the service or support role; read from the replica, if any.",
  })
  orders(
    @FilterArg() filter: OrderFilter | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Order>> {
    return new Connection(loaders.shop.allOrders.page({ ...filter }, page));
  }

  @Authorized(Role.User)
  @Mutation(() => OrderPayload, {
    nullable: true,
    description: 'Takes the stock and the points for every item, or for none.',
  })
  placeOrder(
    @InputArg(() => PlaceOrderInput) input: PlaceOrderInput,
    @Ctx() { services, actor }: Context,
  ): Promise<Report<OrderAnswer>> {
    return services.orders.place(actor, input);
  }

  @Authorized(Role.Support, Role.Admin)
  @Mutation(() => OrderPayload, {
    nullable: true,
    description: "Returns an order's stock and points, once. Needs the support or admin role.",
  })
  cancelOrder(
    @InputArg(() => CancelOrderInput) input: CancelOrderInput,
    @Ctx() { services, actor }: Context,
  ): Promise<Report<OrderAnswer>> {
    return services.orders.cancel(actor, input);
  }

  @FieldResolver(() => UserType, { description: 'The buyer.' })
  user(@Root() { userId }: Row<Order>, @Ctx() { loaders }: Context): Promise<Row<User> | null> {
    return loaders.user.load(userId);
  }

  @FieldResolver(() => [OrderItemType], {
    description: 'What was bought, in the order that it was asked for.',
    // An order counts as 10 items. If each item selects a long list, guessing low would hide a large cost, so it counts
    // as the largest order.
    complexity: ({ childComplexity }) => 1 + childComplexity * (childComplexity > 100 ? MAX_ITEMS : 10),
  })
  items(@Root() { id }: Row<Order>, @Ctx() { loaders }: Context): Promise<Row<OrderItem>[]> {
    return loaders.shop.itemsOfOrder.load(id);
  }

  @FieldResolver(() => [OrderTotalType], { description: 'What it cost, one for each currency.' })
  async totals(@Root() { id }: Row<Order>, @Ctx() { loaders }: Context): Promise<Total[]> {
    return totalsOf(await loaders.shop.itemsOfOrder.load(id));
  }

  @FieldResolver(() => [LedgerEntryType], {
    description: 'A SPEND for each currency, then their REFUNDs if it is cancelled.',
  })
  async entries(
    @Root() { id }: Row<Order>,
    @Ctx() { loaders }: Context,
  ): Promise<(Row<LedgerEntry> | null)[]> {
    const items = await loaders.shop.itemsOfOrder.load(id);
    const spendIds = [...new Set(items.map((item) => item.spendEntryId))];
    const entries = await Promise.all([
      ...spendIds.map((spendId) => loaders.entry.load(spendId)),
      ...spendIds.map((spendId) => loaders.shop.entriesOfSource.load(spendId)),
    ]);
    return entries.flat();
  }
}

@Resolver(() => OrderItemType)
export class OrderItemResolver {
  @FieldResolver(() => ProductType, { description: 'The product as it is now, even if deleted.' })
  product(@Root() { productId }: Row<OrderItem>, @Ctx() { loaders }: Context): Promise<Row<Product> | null> {
    return loaders.shop.product.load(productId);
  }
}

@Resolver(() => UserType)
export class UserOrdersResolver {
  @FieldResolver(() => OrderConnection, { description: "The user's orders." })
  orders(
    @Root() user: Row<User>,
    @FilterArg() filter: OrderFilter | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Order>> {
    return new Connection(loaders.shop.ordersOfUser.page({ ...filter, userId: user.id }, page));
  }
}

@Resolver(() => OrderPayload)
export class OrderPayloadResolver {
  @FieldResolver(() => OrderType, {
    nullable: true,
    description: 'The order as it is now. Null if the request was refused.',
  })
  order(
    @Root() { answer }: Report<OrderAnswer>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Order> | null> | null {
    return answer && loaders.shop.order.load(answer.orderId);
  }

  @FieldResolver(() => [OrderTotalType], {
    description: 'What a cancellation returned to lots that had lapsed, for each currency in which it did.',
  })
  lapsed(@Root() { answer }: Report<OrderAnswer>): Total[] {
    return answer?.lapsed ?? [];
  }
}
