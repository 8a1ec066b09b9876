import { Arg, Args, Authorized, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { Category } from '../../entities/shop/category.entity';
import type { Product } from '../../entities/shop/product.entity';
import type { Row } from '../../entities/row';
import { isId } from '../../domain/ids';
import { PageArgs } from '../../schema/connection.type';
import { IdArg, InputArg } from '../../schema/decorators';
import { CategoryType } from '../../schema/shop/category.type';
import {
  CreateProductInput,
  DeleteProductInput,
  ProductConnection,
  ProductFilter,
  ProductPayload,
  ProductType,
  UpdateProductInput,
} from '../../schema/shop/product.type';
import { check, MAX_LENGTH, textProblem } from '../../services/input-rules';
import type { ProductReport } from '../../services/shop/catalog.service';
import { Connection } from '../connection';
import type { Context } from '../context';

@Resolver(() => ProductType)
export class ProductResolver {
  @Authorized(Role.User)
  @Query(() => ProductType, { nullable: true, description: 'One product. Null once it is deleted.' })
  async product(
    @IdArg("The product's id.") id: string,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Product> | null> {
    const product = isId(id) ? await loaders.shop.product.load(id) : null;
    return product?.deletedAt ? null : product;
  }

  @Authorized(Role.User)
  @Query(() => ProductConnection, { description: "The shop's products." })
  products(
    @Arg('filter', () => ProductFilter, { nullable: true, description: 'Which products.' })
    filter: ProductFilter | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Product>> {
    check('filter.categoryId', textProblem(filter?.categoryId, MAX_LENGTH.key));
    return new Connection(loaders.shop.products.page({ ...filter }, page));
  }

  @Authorized(Role.Admin)
  @Mutation(() => ProductPayload, {
    nullable: true,
    description: 'Puts a product on sale. Needs the admin role.',
  })
  createProduct(
    @InputArg(() => CreateProductInput) input: CreateProductInput,
    @Ctx() { services, actor }: Context,
  ): Promise<ProductReport> {
    return services.catalog.createProduct(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => ProductPayload, {
    nullable: true,
    description: 'Edits or restocks a product. Needs the admin role.',
  })
  updateProduct(
    @InputArg(() => UpdateProductInput) input: UpdateProductInput,
    @Ctx() { services, actor }: Context,
  ): Promise<ProductReport> {
    return services.catalog.updateProduct(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => ProductPayload, {
    nullable: true,
    description: 'Takes a product off sale for good. Needs the admin role.',
  })
  deleteProduct(
    @InputArg(() => DeleteProductInput) input: DeleteProductInput,
    @Ctx() { services, actor }: Context,
  ): Promise<ProductReport> {
    return services.catalog.deleteProduct(actor, input);
  }

  @FieldResolver(() => CategoryType, { nullable: true, description: 'The category that it is in.' })
  category(
    @Root() { categoryId }: Row<Product>,
    @Ctx() { loaders, services, actor }: Context,
  ): Promise<Row<Category> | null> | null {
    return categoryId === null ? null : loaders.shop.category(categoryId, services.catalog.cacheFor(actor));
  }
}

@Resolver(() => ProductPayload)
export class ProductPayloadResolver {
  @FieldResolver(() => ProductType, {
    nullable: true,
    description: 'The product after the change. Null if it was refused.',
  })
  product(
    @Root() { productId }: ProductReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Product> | null> | null {
    return productId === null ? null : loaders.shop.product.load(productId);
  }
}
