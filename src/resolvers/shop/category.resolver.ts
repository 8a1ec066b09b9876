import { Args, Authorized, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { Category } from '../../entities/shop/category.entity';
import type { Product } from '../../entities/shop/product.entity';
import type { Row } from '../../entities/row';
import { isId } from '../../domain/ids';
import { PageArgs } from '../../schema/connection.type';
import { IdArg, InputArg } from '../../schema/decorators';
import {
  CategoryConnection,
  CategoryPayload,
  CategoryType,
  CreateCategoryInput,
  DeleteCategoryInput,
  UpdateCategoryInput,
} from '../../schema/shop/category.type';
import { ProductConnection } from '../../schema/shop/product.type';
import type { CategoryReport } from '../../services/shop/catalog.service';
import { Connection } from '../connection';
import type { Context } from '../context';

@Resolver(() => CategoryType)
export class CategoryResolver {
  @Authorized(Role.User)
  @Query(() => CategoryType, { nullable: true, description: 'One category. Null once it is deleted.' })
  async category(
    @IdArg("The category's id.") id: string,
    @Ctx() { loaders, services, actor }: Context,
  ): Promise<Row<Category> | null> {
    const category = isId(id) ? await loaders.shop.category(id, services.catalog.cacheFor(actor)) : null;
    return category?.deletedAt ? null : category;
  }

  @Authorized(Role.User)
  @Query(() => CategoryConnection, { description: "The shop's categories." })
  categories(
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders, services, actor }: Context,
  ): Connection<Row<Category>> {
    return new Connection(loaders.shop.categories(page, services.catalog.cacheFor(actor)));
  }

  @Authorized(Role.Admin)
  @Mutation(() => CategoryPayload, { nullable: true, description: 'Adds a category. Needs the admin role.' })
  createCategory(
    @InputArg(() => CreateCategoryInput) input: CreateCategoryInput,
    @Ctx() { services, actor }: Context,
  ): Promise<CategoryReport> {
    return services.catalog.createCategory(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => CategoryPayload, {
    nullable: true,
    description: 'Renames a category. Needs the admin role.',
  })
  updateCategory(
    @InputArg(() => UpdateCategoryInput) input: UpdateCategoryInput,
    @Ctx() { services, actor }: Context,
  ): Promise<CategoryReport> {
    return services.catalog.updateCategory(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => CategoryPayload, {
    nullable: true,
    description: 'Deletes a category that holds no product. Needs the admin role.',
  })
  deleteCategory(
    @InputArg(() => DeleteCategoryInput) input: DeleteCategoryInput,
    @Ctx() { services, actor }: Context,
  ): Promise<CategoryReport> {
    return services.catalog.deleteCategory(actor, input);
  }

  @FieldResolver(() => ProductConnection, { description: 'Its products, sold out or not.' })
  products(
    @Root() { id }: Row<Category>,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Product>> {
    return new Connection(loaders.shop.products.page({ categoryId: id }, page));
  }
}

@Resolver(() => CategoryPayload)
export class CategoryPayloadResolver {
  @FieldResolver(() => CategoryType, {
    nullable: true,
    description: 'The category after the change. Null if it was refused.',
  })
  category(
    @Root() { categoryId }: CategoryReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Category> | null> | null {
    return categoryId === null ? null : loaders.shop.category(categoryId, undefined);
  }
}
