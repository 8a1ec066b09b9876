import type DataLoader from 'dataloader';
import { Claim } from '../entities/claim.entity';
import { Job, type JobKind } from '../entities/job.entity';
import { LedgerEntry } from '../entities/wallet/ledger-entry.entity';
import { type BriefReward, Reward } from '../entities/reward.entity';
import { User } from '../entities/user.entity';
import type { WalletKey } from '../entities/wallet/wallet.entity';
import type { Row } from '../entities/row';
import { claimListing, claimRewardListing } from '../repositories/claim.repository';
import { jobListing } from '../repositories/job.repository';
import { ledgerListing } from '../repositories/wallet/ledger.repository';
import {
  briefRewardListing,
  type ClaimableTotal,
  rewardListing,
  type RewardScope,
  sumClaimable,
} from '../repositories/rewards/list.repository';
import { userListing, type UserScope } from '../repositories/users/user.repository';
import type { UserSearch } from '../repositories/users/search.repository';
import type { WalletState } from '../repositories/wallet/account.repository';
import { type Balance, findBalances } from '../repositories/wallet/wallet.repository';
import { ListLoader, type ListPage, listRelation, type PageArguments } from './list.loader';
import type { LoaderSet } from './loader-set';
import { byId, byParent } from './relation';
import { ShopLoaders } from './shop.loaders';
import { searchPage } from './users.loaders';
import { EventLoaders } from './events.loaders';
import { WalletLoaders } from './wallet.loaders';

const userById = byId(User);
const rewardById = byId(Reward);
const claimById = byId(Claim);
const ledgerEntryById = byId(LedgerEntry);
const jobById = byId(Job);
const rewardsOfClaim = byParent(Reward, 'claimId');
const entriesOfClaim = byParent(LedgerEntry, 'claimId');
const rewardList = listRelation(rewardListing);
const briefRewardList = listRelation(briefRewardListing);
const claimList = listRelation(claimListing);
const claimRewardList = listRelation(claimRewardListing);
const ledgerList = listRelation(ledgerListing);
const userList = listRelation(userListing);
const jobList = listRelation(jobListing);
const balancesOfUser = { find: findBalances, weigh: (): number => 5 };
const claimableOfUser = { find: sumClaimable, weigh: (): number => 20 };

/** One loader for each relation. They cache, so they last for one query, mutation field or subscription event. */
export class Loaders {
  readonly wallet: WalletLoaders;
  readonly shop: ShopLoaders;
  readonly events: EventLoaders;

  constructor(private readonly set: LoaderSet) {
    this.wallet = new WalletLoaders(this.set);
    this.shop = new ShopLoaders(this.set);
    this.events = new EventLoaders(this.set);
  }

  get now(): Date {
    return this.set.now;
  }

  get user(): DataLoader<string, Row<User> | null> {
    return this.set.of(userById);
  }

  get reward(): DataLoader<string, Row<Reward> | null> {
    return this.set.of(rewardById);
  }

  get claim(): DataLoader<string, Row<Claim> | null> {
    return this.set.of(claimById);
  }

  get entry(): DataLoader<string, Row<LedgerEntry> | null> {
    return this.set.of(ledgerEntryById);
  }

  get job(): DataLoader<string, Row<Job> | null> {
    return this.set.of(jobById);
  }

  get rewardsOfClaim(): DataLoader<string, Row<Reward>[]> {
    return this.set.of(rewardsOfClaim);
  }

  get rewardPagesOfClaim(): ListLoader<Reward, { claimId: string }> {
    return new ListLoader(this.set, claimRewardList);
  }

  get entriesOfClaim(): DataLoader<string, Row<LedgerEntry>[]> {
    return this.set.of(entriesOfClaim);
  }

  get balancesOfUser(): DataLoader<string, Balance[]> {
    return this.set.of(balancesOfUser);
  }

  get claimableOfUser(): DataLoader<string, ClaimableTotal[]> {
    return this.set.of(claimableOfUser);
  }

  get rewardsOfUser(): ListLoader<Reward, RewardScope> {
    return new ListLoader(this.set, rewardList);
  }

  get briefRewardsOfUser(): ListLoader<BriefReward, RewardScope> {
    return new ListLoader(this.set, briefRewardList);
  }

  get claimsOfUser(): ListLoader<Claim, { userId: string }> {
    return new ListLoader(this.set, claimList);
  }

  get ledgerOfWallet(): ListLoader<LedgerEntry, WalletKey> {
    return new ListLoader(this.set, ledgerList);
  }

  get allUsers(): ListLoader<User, UserScope> {
    return new ListLoader(this.set, userList, 'replica');
  }

  foundUsers(search: UserSearch, page: PageArguments): ListPage<Row<User>> {
    return searchPage(this.set, search, page);
  }

  get allRewards(): ListLoader<Reward, RewardScope> {
    return new ListLoader(this.set, rewardList, 'replica');
  }

  get allJobs(): ListLoader<Job, { kind?: JobKind | null }> {
    return new ListLoader(this.set, jobList);
  }

  /** Takes the wallets that this request has just committed, unless something in them has come due since. */
  knowWallets(userId: string, wallets: ReadonlyMap<string, WalletState>): void {
    if ([...wallets.values()].some(({ dueAt }) => dueAt && dueAt <= this.now)) return;
    this.balancesOfUser.prime(
      userId,
      [...wallets].map(([currency, state]) => ({ currency, ...state })),
    );
  }

  /** A user who has no row yet is an empty, active one. Reading never creates the row. */
  async userOrBlank(id: string): Promise<Row<User>> {
    return (await this.user.load(id)) ?? new User(id, { at: this.now, by: '' });
  }
}
