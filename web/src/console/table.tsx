import type { ReactNode } from 'react';
import { Empty } from '../ui/loaded';

export interface Column<Row> {
  /** Empty for a column of buttons. */
  title: string;
  cell: (row: Row) => ReactNode;
  numeric?: boolean;
}

interface Props<Row> {
  label: string;
  columns: Column<Row>[];
  rows: readonly Row[];
  keyOf: (row: Row, index: number) => string | number;
  /** What to say when there are no rows. */
  empty: string;
}

/** On a narrow screen each row becomes a block, in which `data-title` labels the cells. */
export function Table<Row>({ label, columns, rows, keyOf, empty }: Props<Row>): ReactNode {
  if (rows.length === 0) return <Empty title={empty} />;
  const classOf = ({ title, numeric }: Column<Row>) => (!title ? 'buttons' : numeric ? 'numeric' : undefined);
  return (
    <table aria-label={label}>
      <thead>
        <tr>
          {columns.map((column) => (
            <th key={column.title} scope="col" className={classOf(column)}>
              {column.title || <span className="unseen">Actions</span>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={keyOf(row, index)}>
            {columns.map((column) => (
              <td key={column.title} data-title={column.title} className={classOf(column)}>
                {column.cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** A cell's main text, with a quieter line and the row's id beneath it. */
export function Lines({ main, note, id }: { main: ReactNode; note?: ReactNode; id?: string }): ReactNode {
  return (
    <span className="lines">
      <bdi>{main}</bdi>
      {note && (
        <small>
          <bdi>{note}</bdi>
        </small>
      )}
      {id && <code className="id">{id}</code>}
    </span>
  );
}
