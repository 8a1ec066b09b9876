import { Authorized, Ctx, Resolver, Root, Subscription } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { User } from '../../entities/user.entity';
import type { Row } from '../../entities/row';
import type { Change } from '../../services/events/live/change-stream';
import { InboxChangeType } from '../../schema/events/inbox-change.type';
import type { Context } from '../context';

@Resolver()
export class InboxChangeResolver {
  @Authorized(Role.User)
  @Subscription(() => InboxChangeType, {
    description: "The viewer's rewards or balances changed. Served over WebSocket, with graphql-ws.",
    subscribe: ({ context }: { context: Context }) =>
      context.app.feed.subscribe(context.actor.id, () => recheck(context)),
  })
  async inboxChanged(
    @Root() change: Change,
    @Ctx() { loaders, actor }: Context,
  ): Promise<Change & { user: Row<User> }> {
    return { type: change.type, user: await loaders.userOrBlank(actor.id) };
  }
}

/** Each change is read afresh. If the database is away, that change reports it, and the subscription goes on. */
async function recheck(context: Context): Promise<boolean> {
  context.refresh();
  const user = await context.loaders.user.load(context.actor.id).catch(() => null);
  return Boolean(user?.deletedAt);
}
