import { GraphQLScalarType, Kind } from 'graphql';
import { ArgsType, Field, Int } from 'type-graphql';
import { LedgerEntryKind } from '../entities/wallet/ledger-entry.entity';
import { formatDay, parseDay } from '../services/reports/calendar';
import { Output } from './decorators';

const toDay = (value: unknown): string => formatDay(parseDay('A Day', value));

const Day = new GraphQLScalarType<string, string>({
  name: 'Day',
  description: 'A date with no time or zone, such as 2027-01-05.',
  specifiedByURL: 'https://www.rfc-editor.org/rfc/rfc3339#section-5.6',
  serialize: (value) => value as string,
  parseValue: toDay,
  parseLiteral: (node) => toDay(node.kind === Kind.STRING ? node.value : undefined),
});

const PointsSum = new GraphQLScalarType<bigint, string>({
  name: 'PointsSum',
  description: 'A sum of points as a string of digits, since it can pass what a JSON number holds exactly.',
  serialize: (value) => (value as bigint).toString(),
});

@ArgsType()
export class RewardStatsArgs {
  @Field(() => Day, { description: 'The first day.' })
  from!: string;

  @Field(() => Day, { description: 'The last day, included. The range holds at most 366 days.' })
  to!: string;

  @Field(() => String, {
    defaultValue: 'UTC',
    description: 'Whose days these are: an IANA zone such as Asia/Seoul, or an offset such as +09:00.',
  })
  timeZone!: string;
}

@Output('RewardTally', 'A number of rewards, and what they are worth.')
class RewardTallyType {
  @Field(() => Int, { description: 'How many rewards.' })
  count!: number;

  @Field(() => PointsSum, { description: 'The sum of their amounts.' })
  amount!: bigint;
}

@Output('RewardActivity', 'What happened to rewards in a period, whenever they were granted.')
class RewardActivityType {
  @Field(() => RewardTallyType, { description: 'Those granted in it.' })
  granted!: RewardTallyType;

  @Field(() => RewardTallyType, { description: 'Those claimed in it.' })
  claimed!: RewardTallyType;

  @Field(() => RewardTallyType, { description: 'Those that reached their `expiresAt` in it, still pending.' })
  expired!: RewardTallyType;

  @Field(() => RewardTallyType, { description: 'Those cancelled in it.' })
  cancelled!: RewardTallyType;

  @Field(() => RewardTallyType, {
    description:
      'What reversals took out of wallets in it. A reward that is reversed in parts counts once for each.',
  })
  reversed!: RewardTallyType;
}

@Output('RewardTypeActivity', 'What happened to the rewards of one type.')
class RewardTypeActivityType extends RewardActivityType {
  @Field(() => String, { description: "The rewards' type." })
  type!: string;
}

@Output('RewardDayActivity', 'What happened to rewards on one day.')
class RewardDayActivityType extends RewardActivityType {
  @Field(() => Day, { description: 'The day, in the time zone that was asked for.' })
  day!: string;
}

@Output('LedgerKindSum', 'What the ledger entries of one kind moved.')
class LedgerKindSumType {
  @Field(() => LedgerEntryKind, { description: "The entries' kind." })
  kind!: LedgerEntryKind;

  @Field(() => PointsSum, { description: 'What they added to wallets.' })
  added!: bigint;

  @Field(() => PointsSum, { description: 'What they removed from wallets.' })
  removed!: bigint;
}

@Output(
  'LedgerPeriod',
  'All the wallets over a period: `openingBalance + credits - debits - expiries - reversals = closingBalance`.',
)
class LedgerPeriodType {
  @Field(() => PointsSum, { description: 'What they held at its start, held points included.' })
  openingBalance!: bigint;

  @Field(() => PointsSum, { description: 'Claims, refunds, transfers received and upward adjustments.' })
  credits!: bigint;

  @Field(() => PointsSum, {
    description: 'Spends, orders, captured holds, transfers sent and downward adjustments.',
  })
  debits!: bigint;

  @Field(() => PointsSum, {
    description: 'The points that lapsed in it, whether or not their entry is written yet.',
  })
  expiries!: bigint;

  @Field(() => PointsSum, { description: 'What reversals took back.' })
  reversals!: bigint;

  @Field(() => PointsSum, { description: 'What they held at its end, or hold now if it has not ended.' })
  closingBalance!: bigint;

  @Field(() => [LedgerKindSumType], { description: 'The kinds of entry that moved anything, by name.' })
  byKind!: LedgerKindSumType[];
}

@Output('LedgerDay', 'All the wallets over one day.')
class LedgerDayType extends LedgerPeriodType {
  @Field(() => Day, { description: 'The day, in the time zone that was asked for.' })
  day!: string;
}

@Output('LedgerStats', 'How the balances of one currency moved.')
export class LedgerStatsType {
  @Field(() => LedgerPeriodType, { description: 'The whole range.' })
  total!: LedgerPeriodType;

  @Field(() => [LedgerDayType], { description: 'Every day of the range in order, quiet ones too.' })
  byDay!: LedgerDayType[];
}

@Output('RewardStats', 'The statistics of one currency.')
export class RewardStatsType {
  @Field(() => String, { description: 'The currency of every figure here.' })
  currency!: string;

  @Field(() => PointsSum, { description: 'What all wallets hold now, whatever the range.' })
  outstandingBalance!: bigint;

  @Field(() => PointsSum, { description: 'The part of `outstandingBalance` that holds reserve now.' })
  heldBalance!: bigint;

  @Field(() => RewardActivityType, { description: 'The whole range.' })
  total!: RewardActivityType;

  @Field(() => [RewardTypeActivityType], { description: 'The types with any activity, by name.' })
  byType!: RewardTypeActivityType[];

  @Field(() => [RewardDayActivityType], { description: 'Every day of the range in order, quiet ones too.' })
  byDay!: RewardDayActivityType[];
}
