import type { SchemaType } from '../api/graphql';
import { formatNumber } from '../format/amounts';
import { formatCode } from '../format/names';
import type { Words } from './en';

const CURRENCIES: Partial<Record<string, string>> = {
  POINTS: '포인트',
  COINS: '코인',
  CREDITS: '크레딧',
  GEMS: '젬',
  MILES: '마일',
};

const KINDS: Record<SchemaType<'LedgerEntryKind'>, string> = {
  CLAIM: '적립',
  SPEND: '사용',
  REFUND: '환불',
  TRANSFER: '이체',
  ADJUSTMENT: '조정',
  EXPIRY: '소멸',
  REVERSAL: '적립 취소',
};

const FAILURES: Partial<Record<string, string>> = {
  UNAUTHENTICATED: '로그인이 만료되었거나 올바르지 않습니다. 다시 로그인해 주세요.',
  FORBIDDEN: '이 계정으로는 이용할 수 없습니다.',
  RATE_LIMITED: '요청이 너무 많습니다. 잠시 후 다시 시도해 주세요.',
  UNAVAILABLE: '일시적으로 이용할 수 없습니다. 잠시 후 다시 시도해 주세요.',
};

const currencyName = (currency: string): string => CURRENCIES[currency] ?? formatCode(currency);

/** No particle follows a currency or a user's text, because its form depends on how the word before it ends. */
export const ko: Words = {
  title: '내 보상함',
  loading: '불러오는 중…',
  showMore: '더 보기',
  showLess: '접기',
  tryAgain: '다시 시도',
  dismiss: '닫기',
  underAMinute: '잠시',
  unreachable: '서버에 연결할 수 없습니다.',
  failure: (code = '') => FAILURES[code] ?? '요청을 처리하지 못했습니다.',
  currencyName,
  unit: currencyName,

  session: {
    inboxPrompt: '보상함 로그인',
    token: '토큰',
    tokenShape: '마침표로 구분된 세 부분의 JWT',
    tokenKept: '토큰은 이 브라우저 탭에만 보관됩니다.',
    signIn: '로그인',
    signOut: '로그아웃',
  },
  liveness: { connecting: '연결 중…', live: '실시간', reconnecting: '다시 연결 중…', stopped: '연결 끊김' },
  balance: {
    title: '잔액',
    toClaim: (amount) => `적립 가능 +${formatNumber(amount)}`,
    held: (held, available) => `보류 중 ${formatNumber(held)} · 사용 가능 ${formatNumber(available)}`,
  },
  rewards: {
    title: '보상',
    ready: (count) => `${formatNumber(count)}개 받기 가능`,
    selectAll: '전체 선택',
    selectNone: '선택 해제',
    emptyTitle: '받을 보상이 없습니다',
    emptyText: '새 보상이 도착하면 여기에 표시됩니다.',
    opensIn: (span) => `${span} 후 받기 가능`,
    expiresIn: (span) => `${span} 후 만료`,
    neverExpires: '기한 없음',
    claimSelected: '선택 받기',
    claimAll: '모두 받기',
    claiming: '받는 중…',
  },
  claim: {
    title: '받기 결과',
    credited: (credits) =>
      `${credits.map(({ amount, currency }) => `${formatNumber(amount)} ${currencyName(currency)}`).join(', ')} 적립 완료`,
    counted: (claimed, asked) => `보상 ${formatNumber(asked)}개 중 ${formatNumber(claimed)}개를 받았습니다.`,
    remainder: '나머지는 차례로 적립되고 있습니다.',
    nothingClaimed: '보상을 받지 못했습니다',
    nothingLeft: '받을 보상이 남아 있지 않습니다',
    unconfirmed: '적립 여부를 확인하지 못했습니다',
    retryIsSafe: '보상은 한 번만 지급되므로 다시 시도해도 안전합니다.',
    unknownReward: '알 수 없는 보상',
    reasons: {
      ALREADY_CLAIMED: '이미 받은 보상입니다.',
      EXPIRED: '기한이 지났습니다.',
      CANCELLED: '지급이 취소되었습니다.',
      NOT_YET_AVAILABLE: '아직 받을 수 없어 보상함에 남아 있습니다.',
      NOT_FOUND: '보상함에 없는 보상입니다.',
      BALANCE_LIMIT: '보유 한도를 넘습니다. 잔액을 먼저 사용해 주세요.',
      CONFLICT: '다른 요청과 겹쳤습니다. 다시 받아 주세요.',
      ABORTED: '함께 선택한 다른 보상을 받을 수 없었습니다.',
    },
  },
  holds: {
    title: '보류 중',
    unnamed: '진행 중인 결제',
    until: (time) => `${time}까지 보류`,
  },
  expiring: {
    title: '소멸 예정',
    in: (span) => `${span} 후 소멸`,
    useBy: (time) => `${time}까지 사용 가능`,
  },
  history: {
    title: '이용 내역',
    currency: '재화',
    emptyTitle: '아직 내역이 없습니다',
    emptyText: '적립하고 사용한 내역이 여기에 표시됩니다.',
    kind: (kind) => KINDS[kind],
    andMore: (names, count) => `${names} 외 ${formatNumber(count)}건`,
    balanceAfter: (balance) => `잔액 ${formatNumber(balance)}`,
  },
  missed: { title: '놓친 보상', expiredAt: (time) => `${time} 만료` },
};
