import { Field, ID, InputType, Int } from 'type-graphql';
import { connectionType } from '../connection.type';
import { Output } from '../decorators';
import { DateTime } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';

@Output('Category', 'A group of products. Below the admin role, it may be up to 5 seconds old.')
export class CategoryType {
  @Field(() => ID, { description: "The category's id." })
  id!: string;

  @Field(() => String, { description: 'A display name.' })
  name!: string;

  @Field(() => Int, { description: 'Rises with each edit. Send it back with the next.' })
  version!: number;

  @Field(() => DateTime, { description: 'When it was created.' })
  createdAt!: Date;

  @Field(() => DateTime, { nullable: true, description: 'When it was deleted, if it has been.' })
  deletedAt!: Date | null;
}

export const CategoryConnection = connectionType('Category', () => CategoryType);

@InputType({ description: 'A new category.' })
export class CreateCategoryInput {
  @Field(() => String, { description: 'Up to 200 characters.' })
  name!: string;
}

@InputType({ description: 'A category to delete. It must hold no product.' })
export class DeleteCategoryInput {
  @Field(() => ID, { description: "The category's id." })
  id!: string;

  @Field(() => Int, {
    description: 'The version that you saw. Any other than the current gets VERSION_CONFLICT.',
  })
  version!: number;
}

@InputType({ description: 'A category to rename.' })
export class UpdateCategoryInput extends DeleteCategoryInput {
  @Field(() => String, { description: 'Up to 200 characters.' })
  name!: string;
}

@Output('CategoryPayload', 'The result of changing a category.')
export class CategoryPayload {
  @UserErrorsField()
  userErrors!: UserErrorType[];
}
