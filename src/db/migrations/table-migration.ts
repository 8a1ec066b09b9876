import { Migration } from '@mikro-orm/migrations';
import { MySqlPlatform } from '@mikro-orm/mysql';

interface Table {
  /** Columns and the primary key, in SQL that both databases accept. */
  columns: string[];
  /** Index name to column list. */
  indexes?: Record<string, string>;
  unique?: Record<string, string>;
  /** Column to the table whose id it holds. */
  references?: Record<string, string>;
  /** Constraint name to condition. */
  checks?: Record<string, string>;
}

export const AUDIT_COLUMNS = [
  'created_at datetime(3) not null',
  'created_by varchar(140) not null',
  'updated_at datetime(3) not null',
  'updated_by varchar(140) not null',
  'deleted_at datetime(3) null',
];

/** Released migrations run through this file: add to it, and never change what it already writes. */
export abstract class TableMigration extends Migration {
  /** On MySQL a table appears whole or not at all, so a migration that was cut short can simply run again. */
  protected async createTable(name: string, table: Table): Promise<void> {
    const indexes = [
      ...Object.entries(table.unique ?? {}).map(([index, columns]) => ({
        kind: 'unique index',
        index,
        columns,
      })),
      ...Object.entries(table.indexes ?? {}).map(([index, columns]) => ({ kind: 'index', index, columns })),
    ];
    const parts = [
      ...table.columns,
      ...Object.entries(table.references ?? {}).map(
        ([column, target]) =>
          `constraint ${name}_${column}_foreign foreign key (${column}) references ${target} (id)`,
      ),
      ...Object.entries(table.checks ?? {}).map(
        ([check, condition]) => `constraint ${check} check (${condition})`,
      ),
    ];

    if (this.driver.getPlatform() instanceof MySqlPlatform) {
      parts.push(...indexes.map(({ kind, index, columns }) => `${kind} ${index} (${columns})`));
      const options = `engine = InnoDB default character set utf8mb4 collate ${await this.exactCollation()}`;
      this.addSql(`create table if not exists ${name} (${parts.join(', ')}) ${options}`);
    } else {
      this.addSql(`create table ${name} (${parts.join(', ')})`);
      for (const { kind, index, columns } of indexes)
        this.addSql(`create ${kind} ${index} on ${name} (${columns})`);
    }
  }

  /** Compares byte for byte, as SQLite does. Plain `utf8mb4_bin` ignores trailing spaces. */
  private async exactCollation(): Promise<string> {
    const onMariaDb = await this.execute("show collation like 'utf8mb4_nopad_bin'");
    return onMariaDb.length > 0 ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin';
  }
}
