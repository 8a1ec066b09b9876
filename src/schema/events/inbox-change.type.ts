import { Field } from 'type-graphql';
import { Output } from '../decorators';
import { UserType } from '../user.type';

@Output('InboxChange', "A change to the viewer's rewards or balances.")
export class InboxChangeType {
  @Field(() => String, { description: 'The event type, such as `rewards.granted`.' })
  type!: string;

  @Field(() => UserType, { description: 'The viewer, read after the change.' })
  user!: UserType;
}
