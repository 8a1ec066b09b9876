import { narrow, type TableRow, trim } from './row';

/** What shows whether a row adds up the others. */
export interface Figure {
  /** The text under `user_id`. */
  label: string;
  amount: number | undefined;
  type: string | undefined;
  currency: string | undefined;
  /** The amount is a formula that adds up its own column. */
  isSum: boolean;
  source: TableRow;
}

/** Words that nobody has as an id, so that they mark a total even when its figure is out of date. */
const TOTAL_WORDS = new RegExp(
  '^(?:(?:grand|sub|sous)?total[se]?|totaal|totalt|sum|(?:gesamt|zwischen)?summe|(?:ins)?gesamt|gesamtergebnis|' +
    'totalgénéral|totalgeneral|totalgeral|(?:genel)?toplam|razem|ogółem|celkem|összesen|yhteensä|итого?|всего|разом|' +
    'σύνολο|tổngcộng|รวม|المجموع|الإجمالي|총?합?계|총합|소계|누계|총액|총금액|합산|' +
    '[合小総總总累共]?[計计]|総合計|合計金額|总和|總和)$',
);
const ENDS_IN_TOTAL = /\s(?:sub-?)?total$|(?:합계|총계|소계|合計|小計|合计|总计)$/i;
/** Words that may be a name too, and count only beside the right figure. */
const MAYBE_TOTAL_WORDS =
  /^(?:all|overall|summary|summa|suma|soma|somma|somme|jumlah|tổng|전체|모두|총|합|요약|결산|全体|全部)$/;

function wordOf(text: string): string {
  return narrow(text.normalize())
    .replace(/[^\p{L}\p{M}]/gu, '')
    .toLowerCase();
}

export function isTotalLabel(cell: unknown): cell is string {
  if (typeof cell !== 'string' || /[\d@]/.test(cell)) return false;
  return TOTAL_WORDS.test(wordOf(cell)) || ENDS_IN_TOTAL.test(trim(cell));
}

const DIGITS = 1;
const NOT_ASCII = 0b110_0000;
const CHARACTER_KINDS = [/\d/, /[a-z]/, /[A-Z]/, /\s/, /[!-/:-@[-`{-~]/, /[가-힣]/, /[^\s!-~가-힣]/];

/** The kinds of character that a file's ids are made of. A label is made of others. */
class IdShapes {
  private readonly shapes = new Set<number>();
  private all = 0;
  private hasWords = false;

  add(id: string): void {
    const shape = shapeOf(id);
    this.shapes.add(shape);
    this.all |= shape;
    this.hasWords ||= !/[\d@]/.test(id);
  }

  /** More than not fitting, which `Bob` after `alice` does too: a word among numbers, or another script. */
  excludes(id: string): boolean {
    if (this.fits(id)) return false;
    if (MAYBE_TOTAL_WORDS.test(wordOf(id)) || (shapeOf(id) & ~this.all & NOT_ASCII) !== 0) return true;
    return !this.hasWords && !/[\d@]/.test(id);
  }

  fits(id: string): boolean {
    const [shape, word] = [shapeOf(id), wordOf(id)];
    if (MAYBE_TOTAL_WORDS.test(word) && !(/\d/.test(id) && this.shapes.has(shape))) return false;
    if (this.shapes.has(shape)) return true;
    if (TOTAL_WORDS.test(word)) return false;
    // Where ids vary, so may this one: `carol2` after `alice` and `bob`, or `kim` after `007` and `u-42`.
    if (this.all !== DIGITS && /^[\w.+@|:-]+$/.test(id) && /[\d@]/.test(id)) return (shape & this.all) !== 0;
    return this.shapes.size > 1 && (shape & ~this.all) === 0;
  }
}

function shapeOf(id: string): number {
  return CHARACTER_KINDS.reduce((shape, kind, bit) => (kind.test(id) ? shape | (1 << bit) : shape), 0);
}

class Sum {
  private amount = 0;
  private count = 0;

  add(amount: number): void {
    this.amount += amount;
    this.count++;
  }

  exceeds(amount: number): boolean {
    return this.amount > amount;
  }

  equals(amount: number | undefined): boolean {
    return this.count > 1 && this.amount === amount;
  }

  /** The total of a single row. Two rows with one amount are common, so this proves less than `equals`. */
  repeats(amount: number | undefined): boolean {
    return this.count === 1 && this.amount === amount;
  }
}

const MAX_GROUPS = 1000;

/**
 * Knows a row of totals in any language: its amount is a sum of the rows above it, and its id is unlike theirs.
 * It must be shown every row, in order.
 */
export class RunningTotals {
  readonly ids = new IdShapes();
  private readonly whole = new Sum();
  private readonly visible = new Sum();
  private sinceLastTotal = new Sum();
  /** By type and by currency. */
  private readonly groups = new Map<string | undefined, Sum>();
  private hasTotals = false;

  /** `earlyRow` is from `findEarlyTotal`. */
  constructor(private readonly earlyRow: number | undefined) {}

  isTotal(figure: Figure): boolean {
    const { label, amount, type, currency, isSum, source } = figure;
    const sums = [this.whole, this.sinceLastTotal, this.groupOf(type), this.groupOf(currency)];
    if (!source.hidden) sums.push(this.visible);
    const addsUp = sums.some((sum) => sum.equals(amount));
    // In a file that has totals, a section or a currency with a single row has one too.
    const repeats = this.hasTotals && !this.whole.repeats(amount) && sums.some((sum) => sum.repeats(amount));
    if (
      isSum ||
      source.row === this.earlyRow ||
      (repeats && this.ids.excludes(label)) ||
      isTotalLabel(label) ||
      (addsUp && (!this.ids.fits(label) || source.cells.some(isTotalLabel)))
    ) {
      this.sinceLastTotal = new Sum();
      this.hasTotals = true;
      return true;
    }
    if (label) this.ids.add(label);
    if (amount !== undefined) for (const sum of new Set(sums)) sum.add(amount);
    return false;
  }

  private groupOf(key: string | undefined): Sum {
    let sum = this.groups.get(key);
    if (!sum) {
      sum = new Sum();
      if (this.groups.size < MAX_GROUPS) this.groups.set(key, sum);
    }
    return sum;
  }
}

/** The number of the first or the second row, if it is a total. Only the rows below them can show that. */
export async function findEarlyTotal(read: () => AsyncIterable<Figure>): Promise<number | undefined> {
  return (await findLeadingTotal(read())) ?? findTotalOfFirstRow(read());
}

/** The second row, if it repeats the first's amount under a label, and ends the file or has more totals below it. */
async function findTotalOfFirstRow(figures: AsyncIterable<Figure>): Promise<number | undefined> {
  const isMarked = ({ source }: Figure): boolean => source.cells.some(isTotalLabel);
  let first: Figure | undefined;
  let second: Figure | undefined;
  let totals: RunningTotals | undefined;
  let isLast = true;
  for await (const figure of figures) {
    first ??= figure;
    if (figure === first) continue;
    second ??= figure;
    if (second.amount !== first.amount || isMarked(first)) return undefined;
    if (!totals) {
      totals = new RunningTotals(second.source.row);
      totals.isTotal(first);
    }
    isLast = figure === second;
    const isTotal = totals.isTotal(figure);
    if (!totals.ids.excludes(second.label) && !isMarked(second)) return undefined;
    if (isTotal && !isLast) return second.source.row;
  }
  return isLast ? second?.source.row : undefined;
}

/** The first row, if it is the total of those below it. A few rows show that it is not. */
async function findLeadingTotal(figures: AsyncIterable<Figure>): Promise<number | undefined> {
  const [ids, sum] = [new IdShapes(), new Sum()];
  let first: Figure | undefined;
  for await (const figure of figures) {
    first ??= figure;
    if (first.amount === undefined || sum.exceeds(first.amount)) return undefined;
    if (figure === first || isTotalLabel(figure.label)) continue;
    // The same total may close the table too.
    if (sum.equals(first.amount) && figure.amount === first.amount && !ids.fits(figure.label)) break;
    ids.add(figure.label);
    sum.add(figure.amount ?? 0);
  }
  return first && sum.equals(first.amount) && !ids.fits(first.label) ? first.source.row : undefined;
}
