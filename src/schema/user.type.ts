import { Field, ID, InputType } from 'type-graphql';
import { UserStatus } from '../entities/user.entity';
import { connectionType } from './connection.type';
import { describeEnum, Output } from './decorators';
import { DateTime } from './scalars';
import { UserErrorsField, type UserErrorType } from './shared.type';

describeEnum(UserStatus, 'UserStatus', 'What a user may do.', {
  ACTIVE: 'Can do everything.',
  INACTIVE: 'Can read and be granted rewards; claiming and spending answer FORBIDDEN.',
});

@Output('User', 'A user of the host application.')
export class UserType {
  @Field(() => ID, {
    description: "The host application's own id, the token's `sub`: 1 to 128 bytes, compared exactly.",
  })
  id!: string;

  @Field(() => String, { nullable: true, description: 'A display name.' })
  name!: string | null;

  @Field(() => String, { nullable: true, description: 'Unique among users, ignoring letter case.' })
  email!: string | null;

  @Field(() => UserStatus, { description: 'Whether the user may claim and spend.' })
  status!: UserStatus;

  @Field(() => DateTime, { nullable: true, description: 'When the user was deleted, if they have been.' })
  deletedAt!: Date | null;
}

export const UserConnection = connectionType('User', () => UserType);

@InputType({ description: 'Narrows a list of users. Every field that is given must match.' })
export class UserFilter {
  @Field(() => [ID], { nullable: true, description: 'Any of these ids, 1,000 at most.' })
  ids?: string[] | null;

  @Field(() => String, { nullable: true, description: 'This address, in any letter case.' })
  email?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      'The start of an id, or of a name or an email in any letter case. No character is a wildcard. ' +
      'Matches by id come first, then by email, then by name, each in ascending order. Empty is the same as null.',
  })
  search?: string | null;

  @Field(() => UserStatus, { nullable: true, description: 'This status.' })
  status?: UserStatus | null;
}

@InputType({ description: 'A user to create or change. A field left out keeps its value; null clears it.' })
export class UpsertUserInput {
  @Field(() => ID, { description: "The host application's id for the user." })
  id!: string;

  @Field(() => String, { nullable: true, description: 'Up to 200 characters.' })
  name?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "Up to 254 characters. Another user's address gets EMAIL_TAKEN.",
  })
  email?: string | null;

  @Field(() => String, { nullable: true, description: 'Up to 32 characters. Encrypted at rest.' })
  phone?: string | null;

  @Field(() => UserStatus, { nullable: true, description: 'ACTIVE for a new user. It cannot be cleared.' })
  status?: UserStatus | null;
}

@InputType({ description: 'A user to delete.' })
export class DeleteUserInput {
  @Field(() => ID, { description: "The user's id." })
  id!: string;
}

@Output('UserPayload', 'The result of changing a user.')
export class UserPayload {
  @Field(() => UserType, {
    nullable: true,
    description: 'The user after the change. Null if it was refused.',
  })
  user!: UserType | null;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}
