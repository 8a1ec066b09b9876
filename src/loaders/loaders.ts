import type DataLoader from 'dataloader';
import type { Database } from '../db/database';
import { Claim } from '../entities/claim.entity';
import { Job, type JobKind } from '../entities/job.entity';
import { LedgerEntry } from '../entities/wallet/ledger-entry.entity';
import { Reward } from '../entities/reward.entity';
import { User } from '../entities/user.entity';
import type { WalletKey } from '../entities/wallet/wallet.entity';
import { claimListing } from '../repositories/claim.repository';
import { jobListing } from '../repositories/job.repository';
import { ledgerListing } from '../repositories/wallet/ledger.repository';
import {
  type ClaimableTotal,
  rewardListing,
  type RewardScope,
  sumClaimable,
} from '../repositories/rewards/list.repository';
import { userListing, type UserScope } from '../repositories/user.repository';
import type { UserSearch } from '../repositories/users/search.repository';
import { type Balance, findBalances } from '../repositories/wallet/wallet.repository';
import { groupLoader } from './keyed.loader';
import type { ListLoader, ListPage, PageArguments } from './list.loader';
import { LoaderSet } from './loader-set';
import { ShopLoaders } from './shop.loaders';
import { searchPage } from './users.loaders';
import { EventLoaders } from './events.loaders';

/** One loader for each relation. They cache, so they last for one query, mutation field or subscription event. */
export class Loaders {
  readonly shop: ShopLoaders;
  readonly events: EventLoaders;
  private readonly set: LoaderSet;

  constructor(db: Database, now: Date) {
    this.set = new LoaderSet(db, now);
    this.shop = new ShopLoaders(this.set);
    this.events = new EventLoaders(this.set);
  }

  get now(): Date {
    return this.set.now;
  }

  get user(): DataLoader<string, User | null> {
    return this.set.byId(User);
  }

  get reward(): DataLoader<string, Reward | null> {
    return this.set.byId(Reward);
  }

  get claim(): DataLoader<string, Claim | null> {
    return this.set.byId(Claim);
  }

  get entry(): DataLoader<string, LedgerEntry | null> {
    return this.set.byId(LedgerEntry);
  }

  get job(): DataLoader<string, Job | null> {
    return this.set.byId(Job);
  }

  get rewardsOfClaim(): DataLoader<string, Reward[]> {
    return this.set.byParent(Reward, 'claim_id', (reward) => reward.claimId);
  }

  get entriesOfClaim(): DataLoader<string, LedgerEntry[]> {
    return this.set.byParent(LedgerEntry, 'claim_id', (entry) => entry.claimId);
  }

  get balancesOfUser(): DataLoader<string, Balance[]> {
    const { set } = this;
    return set.once('balances', () =>
      groupLoader(
        (ids) => findBalances(set.session, ids),
        (row) => row.userId,
      ),
    );
  }

  get claimableOfUser(): DataLoader<string, ClaimableTotal[]> {
    const { set } = this;
    return set.once('claimable', () =>
      groupLoader(
        (ids) => sumClaimable(set.session, ids, set.now),
        (row) => row.userId,
      ),
    );
  }

  get rewardsOfUser(): ListLoader<Reward, RewardScope> {
    return this.set.list(rewardListing);
  }

  get claimsOfUser(): ListLoader<Claim, { userId: string }> {
    return this.set.list(claimListing);
  }

  get ledgerOfWallet(): ListLoader<LedgerEntry, WalletKey> {
    return this.set.list(ledgerListing);
  }

  get allUsers(): ListLoader<User, UserScope> {
    return this.set.list(userListing, 'replica');
  }

  foundUsers(search: UserSearch, page: PageArguments): ListPage<User> {
    return searchPage(this.set.replica, search, page);
  }

  get allRewards(): ListLoader<Reward, RewardScope> {
    return this.set.list(rewardListing, 'replica');
  }

  get allJobs(): ListLoader<Job, { kind?: JobKind | null }> {
    return this.set.list(jobListing);
  }

  /** A user who has no row yet is an empty, active one. Reading never creates the row. */
  async userOrBlank(id: string): Promise<User> {
    return (await this.user.load(id)) ?? new User(id, { at: this.now, by: '' });
  }
}
