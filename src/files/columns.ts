import { type Cell, narrow } from './row';

/** Each column, with the Korean names that can mean nothing else. `회원번호` is left out: it is often not the id. */
const KOREAN_NAMES = {
  user_id:
    '아이디 사용자id 사용자아이디 유저id 유저아이디 회원id 회원아이디 고객id 고객아이디 이용자id 계정id',
  type: '유형 타입 종류 구분 보상유형 보상타입 보상종류 리워드유형 지급유형 적립유형',
  amount:
    '금액 포인트 수량 지급액 지급금액 지급포인트 지급수량 적립금 적립액 적립금액 적립포인트 보상금액 보상포인트',
  currency: '통화 통화코드 화폐 재화',
  title: '제목 타이틀 보상명 보상제목 리워드명',
  reference: '참조 참조번호 참조id 참조값 참조키 참조코드 레퍼런스',
  available_at: '시작일 시작일시 시작일자 수령시작일 수령시작일시 수령가능일 수령가능일시',
  expires_at: '만료 만료일 만료일시 만료일자 만료날짜 만료기한 유효기간 유효기한 수령기한 수령마감일',
  points_expire_at: '소멸일 소멸일시 소멸일자 소멸예정일 포인트소멸일 포인트만료일 포인트유효기간',
};

export type Column = keyof typeof KOREAN_NAMES;

export const COLUMNS = Object.keys(KOREAN_NAMES) as Column[];
export const REQUIRED_COLUMNS = ['user_id', 'type', 'amount'] as const;

/** The names that `--column` gives. An empty one leaves its column unread. */
export type ChosenNames = Partial<Record<Column, string>>;

/** The cells of a row that may head one column, and how they were recognised. */
export interface Match {
  by: 'choice' | 'own name' | 'other name';
  positions: number[];
}

const BY_OWN_NAME = new Map(COLUMNS.map((column) => [lettersOf(column), column]));
const BY_OTHER_NAME = new Map([
  ...BY_OWN_NAME,
  ...COLUMNS.flatMap((column) => KOREAN_NAMES[column].split(' ').map((name) => [name, column] as const)),
]);

/** A remark that changes nothing. `금액(만원)` is not the amount. */
const REMARK = /[([]\s*(?:필수|선택|required|optional|p|points?|포인트|점)\s*[)\]]/gi;

function lettersOf(name: string): string {
  return narrow(name.normalize())
    .replace(/[^\p{L}\p{N}]/gu, '')
    .toLowerCase();
}

export function columnCalled(name: string): Column | undefined {
  return BY_OWN_NAME.get(lettersOf(name));
}

/** A chosen name outranks a column's own, and its own outranks any other. */
export function matchColumns(cells: (Cell | undefined)[], chosen: ChosenNames): Map<Column, Match> {
  const matches = new Map<Column, Match>();
  cells.forEach((cell, position) => {
    const [column, by] = (typeof cell === 'string' && recognise(cell, chosen)) || [];
    if (!column || !by) return;
    const earlier = matches.get(column);
    if (earlier?.by === by) earlier.positions.push(position);
    else if (earlier?.by !== 'own name') matches.set(column, { by, positions: [position] });
  });
  return matches;
}

function recognise(name: string, chosen: ChosenNames): [Column, Match['by']] | undefined {
  const key = (text: string): string => lettersOf(text) || text.trim();
  const choice = COLUMNS.find((column) => chosen[column] && key(chosen[column]) === key(name));
  if (choice) return [choice, 'choice'];
  const own = columnCalled(name);
  const column = own ?? BY_OTHER_NAME.get(lettersOf(narrow(name.normalize()).replace(REMARK, '')));
  return column && chosen[column] === undefined ? [column, own ? 'own name' : 'other name'] : undefined;
}
