import { EntryTrailResolver } from './entry-trail.resolver';
import { HoldPayloadResolver, HoldResolver } from './hold.resolver';
import { LedgerEntryResolver } from './ledger-entry.resolver';
import { ReversalResolver } from './reversal.resolver';
import { SpendingResolver, TransferPayloadResolver } from './spending.resolver';
import { UserWalletsResolver, WalletResolver } from './wallet.resolver';

export const walletResolvers = [
  WalletResolver,
  UserWalletsResolver,
  LedgerEntryResolver,
  SpendingResolver,
  TransferPayloadResolver,
  EntryTrailResolver,
  HoldResolver,
  HoldPayloadResolver,
  ReversalResolver,
];
