import { Field, ID, Int } from 'type-graphql';
import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { connectionType } from '../connection.type';
import { describeEnum, Output } from '../decorators';
import { DateTime, Points } from '../scalars';

describeEnum(LedgerEntryKind, 'LedgerEntryKind', 'Why a balance changed.', {
  CLAIM: 'Rewards were claimed.',
  SPEND: 'Points were spent.',
  REFUND: 'A spend was returned, whole or in part.',
  TRANSFER: 'Points went to or came from another user.',
  ADJUSTMENT: 'An admin corrected the balance.',
  EXPIRY: 'Points lapsed. Its `createdAt` is the instant at which they did.',
  REVERSAL: 'A claimed reward was taken back, whole or in part.',
});

@Output('Wallet', "One user's points in one currency.")
export class WalletType {
  @Field(() => String, { description: "The currency's code." })
  currency!: string;
}

@Output('LedgerEntry', 'One change to a balance. It is never edited or removed.')
export class LedgerEntryType {
  @Field(() => ID, { description: "The entry's id." })
  id!: string;

  @Field(() => Int, { description: '1, 2, 3 ... within one wallet, with no gap.' })
  sequence!: number;

  @Field(() => LedgerEntryKind, { description: 'Why the balance changed.' })
  kind!: LedgerEntryKind;

  @Field(() => String, { description: "The wallet's currency." })
  currency!: string;

  @Field(() => Points, { description: 'Negative for a debit.' })
  amount!: number;

  @Field(() => Points, { description: "The wallet's balance with this entry applied." })
  balanceAfter!: number;

  @Field(() => String, {
    nullable: true,
    description: 'What the points were for, or the reason for an adjustment.',
  })
  description!: string | null;

  @Field(() => DateTime, { description: 'When the balance changed.' })
  createdAt!: Date;
}

export const LedgerEntryConnection = connectionType('LedgerEntry', () => LedgerEntryType);
