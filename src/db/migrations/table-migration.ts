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

interface ColumnRules {
  /** The table whose id the column holds. Index the column too. */
  references?: string;
  /** Constraint name to condition, which may name the table's other columns. SQLite adds a CHECK only with a column. */
  checks?: Record<string, string>;
}

export const AUDIT_COLUMNS = [
  'created_at datetime(3) not null',
  'created_by varchar(140) not null',
  'updated_at datetime(3) not null',
  'updated_by varchar(140) not null',
  'deleted_at datetime(3) null',
];

/** Lists the migrations that code must know before it may start. */
export const REQUIRED_MIGRATIONS_TABLE = 'claimbox_required_migrations';

const CATALOGS = { column: 'columns', index: 'statistics', constraint: 'table_constraints' };

/**
 * Steps that can be run again after a migration was cut short. Their statements run in order, once `up` has returned.
 * Released migrations run through this file: add to it, and never change what it already writes.
 */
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

    if (this.onMySql) {
      parts.push(...indexes.map(({ kind, index, columns }) => `${kind} ${index} (${columns})`));
      const options = `engine = InnoDB default character set utf8mb4 collate ${await this.exactCollation()}`;
      this.addSql(`create table if not exists ${name} (${parts.join(', ')}) ${options}`);
    } else {
      this.addSql(`create table ${name} (${parts.join(', ')})`);
      for (const { kind, index, columns } of indexes)
        this.addSql(`create ${kind} ${index} on ${name} (${columns})`);
    }
  }

  /** `definition` is as in `createTable`. A column that is not null needs a default, for the rows that exist. */
  protected async addColumn(table: string, definition: string, rules: ColumnRules = {}): Promise<void> {
    const [column = ''] = definition.split(' ');
    const checks = Object.entries(rules.checks ?? {}).map(([name, condition]) => ({
      name,
      sql: `constraint ${name} check (${condition})`,
    }));
    const foreignKey = `${table}_${column}_foreign`;

    if (!this.onMySql) {
      const reference = rules.references
        ? [`constraint ${foreignKey} references ${rules.references} (id)`]
        : [];
      const parts = [definition, ...reference, ...checks.map(({ sql }) => sql)];
      return this.addSql(`alter table ${table} add column ${parts.join(' ')}`);
    }
    // The column goes in by itself, which the server does instantly.
    if (await this.lacks(table, 'column', column))
      this.addSql(`alter table ${table} add column ${definition}`);
    if (rules.references && (await this.lacks(table, 'constraint', foreignKey))) {
      // A new column holds no ids to check, and with the check turned off the server need not copy the table.
      this.addSql('set foreign_key_checks = 0');
      this.addSql(
        `alter table ${table} add constraint ${foreignKey} foreign key (${column}) references ${rules.references} (id)`,
      );
      this.addSql('set foreign_key_checks = 1');
    }
    // Adding a check copies the table, so all of them go in one statement. If the first exists, so do the rest.
    if (checks[0] && (await this.lacks(table, 'constraint', checks[0].name)))
      this.addSql(`alter table ${table} ${checks.map(({ sql }) => `add ${sql}`).join(', ')}`);
  }

  /** On MySQL the table can be read and written while the index is built. */
  protected async addIndex(
    table: string,
    name: string,
    columns: string,
    { unique = false } = {},
  ): Promise<void> {
    const kind = unique ? 'unique index' : 'index';
    if (!this.onMySql) this.addSql(`create ${kind} ${name} on ${table} (${columns})`);
    else if (await this.lacks(table, 'index', name))
      this.addSql(`alter table ${table} add ${kind} ${name} (${columns}), lock = none`);
  }

  /** Gives an index other columns. The name is never missing meanwhile, so running servers can keep hinting at it. */
  protected replaceIndex(table: string, name: string, columns: string): void {
    if (this.onMySql) {
      this.addSql(`alter table ${table} drop index ${name}, add index ${name} (${columns}), lock = none`);
    } else {
      this.addSql(`drop index ${name}`);
      this.addSql(`create index ${name} on ${table} (${columns})`);
    }
  }

  /**
   * From now on, code that lacks the migration `name` refuses to start. Call it first, with the migration's own name,
   * when older code would write wrongly to what follows.
   */
  protected shutOutOlderCode(name: string): void {
    this.addSql(`replace into ${REQUIRED_MIGRATIONS_TABLE} (name) values ('${name}')`);
  }

  protected get onMySql(): boolean {
    return this.driver.getPlatform() instanceof MySqlPlatform;
  }

  /** MySQL has no `if not exists` for the parts of a table. */
  private async lacks(table: string, part: keyof typeof CATALOGS, name: string): Promise<boolean> {
    const rows = await this.execute(
      `select 1 from information_schema.${CATALOGS[part]}
       where table_schema = database() and table_name = ? and ${part}_name = ?`,
      [table, name],
    );
    return rows.length === 0;
  }

  /** Compares byte for byte, as SQLite does. Plain `utf8mb4_bin` ignores trailing spaces. */
  private async exactCollation(): Promise<string> {
    const onMariaDb = await this.execute("show collation like 'utf8mb4_nopad_bin'");
    return onMariaDb.length > 0 ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin';
  }
}
