import type { SchemaType } from '../api/graphql';
import { formatAmount, formatChange, formatCount, formatNumber } from '../format/amounts';
import { formatCode } from '../format/names';

const REASONS: Record<Exclude<SchemaType<'ClaimOutcome'>, 'CLAIMED'>, string> = {
  ALREADY_CLAIMED: 'You had already claimed it.',
  EXPIRED: 'It has expired.',
  CANCELLED: 'It was withdrawn.',
  NOT_YET_AVAILABLE: 'It is not available yet, and stays in your inbox.',
  NOT_FOUND: 'It is not in your inbox.',
  BALANCE_LIMIT: 'Your wallet is full. Spend some first.',
  CONFLICT: 'It was busy. Claim it again.',
  ABORTED: 'Another reward could not be claimed.',
};

/** A phrase is whole, and takes its values as arguments, because word order and plurals differ between languages. */
export const en = {
  title: 'Your rewards',
  loading: 'Loading…',
  showMore: 'Show more',
  showLess: 'Show less',
  tryAgain: 'Try again',
  dismiss: 'Dismiss',
  underAMinute: 'under a minute',
  unreachable: 'The server could not be reached.',
  /** The API's own messages are in English. */
  failure: (_code: string | undefined, message: string): string => message,
  currencyName: formatCode,
  /** The currency as it is written after a number. */
  unit: (currency: string): string => currency.toLowerCase(),

  session: {
    inboxPrompt: 'Sign in to your inbox',
    token: 'Token',
    tokenShape: 'A JWT: three parts, separated by dots',
    tokenKept: 'It is kept in this browser tab only.',
    signIn: 'Sign in',
    signOut: 'Sign out',
  },
  liveness: { connecting: 'Connecting…', live: 'Live', reconnecting: 'Reconnecting…', stopped: 'Not live' },
  balance: {
    title: 'Balance',
    toClaim: (amount: number): string => `${formatChange(amount)} to claim`,
    held: (held: number, available: number): string =>
      `${formatNumber(held)} on hold · ${formatNumber(available)} available`,
  },
  rewards: {
    title: 'Rewards',
    ready: (count: number): string => `${formatNumber(count)} ready`,
    selectAll: 'Select all',
    selectNone: 'Select none',
    emptyTitle: 'You are all caught up',
    emptyText: 'New rewards appear here as you earn them.',
    opensIn: (span: string): string => `Opens in ${span}`,
    expiresIn: (span: string): string => `Expires in ${span}`,
    neverExpires: 'Never expires',
    claimSelected: 'Claim selected',
    claimAll: 'Claim all',
    claiming: 'Claiming…',
  },
  claim: {
    title: 'Claim result',
    credited: (credits: { amount: number; currency: string }[]): string =>
      `${credits.map(({ amount, currency }) => formatAmount(amount, currency)).join(' and ')} added to your balance`,
    counted: (claimed: number, asked: number): string =>
      `Claimed ${formatNumber(claimed)} of ${formatCount(asked, 'reward')}.`,
    remainder: 'The rest are being claimed in the background.',
    nothingClaimed: 'Nothing was claimed',
    nothingLeft: 'There was nothing left to claim',
    unconfirmed: 'Your claim is not confirmed',
    retryIsSafe: 'Trying again is safe: a reward is only ever paid once.',
    unknownReward: 'Unknown reward',
    reasons: REASONS,
  },
  holds: {
    title: 'On hold',
    unnamed: 'A payment in progress',
    until: (time: string): string => `Held until ${time}`,
  },
  expiring: {
    title: 'Expiring soon',
    in: (span: string): string => `In ${span}`,
    useBy: (time: string): string => `Use by ${time}`,
  },
  history: {
    title: 'History',
    currency: 'Currency',
    emptyTitle: 'Nothing yet',
    emptyText: 'What you claim and spend is listed here.',
    kind: (kind: SchemaType<'LedgerEntryKind'>): string => formatCode(kind),
    andMore: (names: string, count: number): string => `${names} and ${formatNumber(count)} more`,
    balanceAfter: (balance: number): string => `balance ${formatNumber(balance)}`,
  },
  missed: { title: 'Missed', expiredAt: (time: string): string => `Expired ${time}` },
};

export type Words = typeof en;
