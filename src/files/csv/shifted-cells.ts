import { REQUIRED_COLUMNS } from '../columns';
import { quote } from '../file-error';
import type { Header } from '../header';
import type { Settings } from '../options';
import { isBlank, trim } from '../row';

const FIRST_GROUP = /^[+\p{L}\p{Sc} ]{0,17}(\d{1,3})$/u;
const NEXT_GROUP = /^(\d{3})(?:\.\d+)?(?: ?(\D{1,16}))?$/u;

/** Finds rows in which an unquoted delimiter split a cell in two, and pushed the rest into the wrong columns. */
export class ShiftedCells {
  private readonly lastIsRequired: boolean;

  constructor(
    private readonly header: Header,
    private readonly delimiter: string,
    private readonly settings: Settings,
  ) {
    this.lastIsRequired = REQUIRED_COLUMNS.some((name) => header.positions[name] === header.names.length - 1);
  }

  /** `isUnit` says whether a word may follow this row's amount. */
  problem(cells: string[], isUnit: (word: string) => boolean): string | undefined {
    const { header, delimiter } = this;
    const { names } = header;
    const split = delimiter === ',' ? this.splitAmountProblem(cells, isUnit) : undefined;
    if (split) return split;
    if (cells.length <= names.length) return undefined;
    // Empty extra cells hide no shift when the last column is one that cannot be empty.
    if (this.lastIsRequired && cells.slice(names.length).every(isBlank)) return undefined;
    return (
      `The row has ${cells.length} cells, but the header has ${names.length}. ` +
      `Put quotes around any cell with ${delimiter === '\t' ? 'a tab' : quote(delimiter)} in it.`
    );
  }

  /** A row may leave out its last cells, so one with a split amount need not be longer than the header. */
  private splitAmountProblem(cells: string[], isUnit: (word: string) => boolean): string | undefined {
    const { names, positions } = this.header;
    const at = positions.amount + 1;
    const [amount, next] = [trim(cells[at - 1] ?? ''), trim(cells[at] ?? '')];
    const [, group, word] = NEXT_GROUP.exec(next) ?? [];
    const first = group && FIRST_GROUP.exec(amount)?.[1];
    if (!first) return undefined;
    // In `500,500 points` the second cell is a title that repeats the amount.
    if (word !== undefined && (group === first || !(word === '원' || isUnit(word)))) return undefined;

    const problem = `The amount looks like ${amount},${next} split at its comma. Put it in quotes, or leave the comma out.`;
    const neighbour = names[at];
    if (!neighbour || cells.length > names.length) return problem;
    const isOwnCell =
      this.settings.numberFormat === '1.000' ||
      at === positions.user_id ||
      (cells.length === names.length &&
        (this.lastIsRequired || (at === positions.reference && group !== '000')));
    if (isOwnCell) return undefined;
    return (
      `${problem} If ${next} belongs under ${quote(neighbour)}, and no amount in the file has a comma ` +
      'between thousands, pass --number-format 1.000.'
    );
  }
}
