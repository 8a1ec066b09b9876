import { Authorized, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from 'type-graphql';
import { canSee, Role } from '../../domain/actor';
import { isId } from '../../domain/ids';
import type { User } from '../../entities/user.entity';
import { type Hold, HoldStatus, holdStatusAt } from '../../entities/wallet/hold.entity';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { Row } from '../../entities/row';
import { IdArg, InputArg } from '../../schema/decorators';
import { Points } from '../../schema/scalars';
import { UserType } from '../../schema/user.type';
import {
  CaptureHoldInput,
  HoldPayload,
  HoldPointsInput,
  HoldType,
  ReleaseHoldInput,
} from '../../schema/wallet/hold.type';
import { LedgerEntryType } from '../../schema/wallet/wallet.type';
import type { Report } from '../../services/single-write';
import type { HoldAnswer } from '../../services/wallet/hold.service';
import type { Context } from '../context';
import { WithCreatedBy } from '../created-by';

type HoldReport = Report<HoldAnswer>;

@Resolver(() => HoldType)
export class HoldResolver extends WithCreatedBy(() => HoldType) {
  @Authorized(Role.User)
  @Query(() => HoldType, { nullable: true, description: "One hold. Null for someone else's." })
  async hold(
    @IdArg("The hold's id.") id: string,
    @Ctx() { loaders, actor }: Context,
  ): Promise<Row<Hold> | null> {
    const hold = isId(id) ? await loaders.wallet.hold.load(id) : null;
    return hold && canSee(actor, hold.userId) ? hold : null;
  }

  @FieldResolver(() => UserType, { description: 'Whose points it reserves.' })
  user(@Root() { userId }: Row<Hold>, @Ctx() { loaders }: Context): Promise<Row<User> | null> {
    return loaders.user.load(userId);
  }

  @FieldResolver(() => HoldStatus, { description: 'Where it stands now.' })
  status(@Root() hold: Row<Hold>, @Ctx() { loaders }: Context): HoldStatus {
    return holdStatusAt(hold, loaders.now);
  }

  @FieldResolver(() => LedgerEntryType, { nullable: true, description: 'The SPEND that captured it.' })
  entry(
    @Root() { entryId }: Row<Hold>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<LedgerEntry> | null> | null {
    return entryId === null ? null : loaders.entry.load(entryId);
  }
}

@Resolver(() => HoldPayload)
export class HoldPayloadResolver {
  @Authorized(Role.Service)
  @Mutation(() => HoldPayload, {
    nullable: true,
    description:
      'Reserves available points until they are captured or released, or the hold times out. Needs the service role.',
  })
  holdPoints(
    @InputArg(() => HoldPointsInput) input: HoldPointsInput,
    @Ctx() { services, actor }: Context,
  ): Promise<HoldReport> {
    return services.holds.place(actor, input);
  }

  @Authorized(Role.Service)
  @Mutation(() => HoldPayload, {
    nullable: true,
    description: 'Spends an active hold, and never fails for lack of points. Needs the service role.',
  })
  captureHold(
    @InputArg(() => CaptureHoldInput) input: CaptureHoldInput,
    @Ctx() { services, actor }: Context,
  ): Promise<HoldReport> {
    return services.holds.capture(actor, input);
  }

  @Authorized(Role.Service, Role.Support)
  @Mutation(() => HoldPayload, {
    nullable: true,
    description: "Gives an active hold's points back. Needs the service or support role.",
  })
  releaseHold(
    @InputArg(() => ReleaseHoldInput) input: ReleaseHoldInput,
    @Ctx() { services, actor }: Context,
  ): Promise<HoldReport> {
    return services.holds.release(actor, input);
  }

  @FieldResolver(() => HoldType, {
    nullable: true,
    description: 'The hold as it is now. Null if the request was refused.',
  })
  hold(@Root() { answer }: HoldReport, @Ctx() { loaders }: Context): Promise<Row<Hold> | null> | null {
    return answer && loaders.wallet.hold.load(answer.holdId);
  }

  @FieldResolver(() => LedgerEntryType, { nullable: true, description: 'The SPEND that a capture wrote.' })
  entry(
    @Root() { answer }: HoldReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<LedgerEntry> | null> | null {
    return answer?.entryId ? loaders.entry.load(answer.entryId) : null;
  }

  @FieldResolver(() => Points, {
    nullable: true,
    description:
      'How much of what was released went back to lots that had lapsed. Null if the request was refused.',
  })
  lapsed(@Root() { answer }: HoldReport): number | null {
    return answer && answer.lapsed;
  }
}
