import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MikroORM } from '@mikro-orm/core';
import { TSMigrationGenerator } from '@mikro-orm/migrations';
import { type Column, DatabaseSchema, type DatabaseTable, MySqlDriver } from '@mikro-orm/mysql';
import { entities } from '../../entities';
import { migrations } from '../migrations';
import { MIGRATIONS_TABLE } from '../options';

const FOLDER = 'src/db/migrations';

/**
 * What `mikro-orm migration:create` runs. MikroORM's own generator writes SQL for one database, which cannot be run
 * twice. This one writes the next numbered TableMigration, with the tables, columns, indexes and checks that the
 * entities have and the database lacks, and lists it in index.ts.
 */
export class MigrationWriter extends TSMigrationGenerator {
  override async generate(_diff: unknown, _path?: string, title = ''): Promise<[string, string]> {
    if (!/^[a-z]+(-[a-z]+)*$/.test(title))
      throw new Error('Give the migration a name such as --name user-locale.');
    const last = migrations.at(-1)?.name ?? '';
    const name = `${String(parseInt(last) + 1).padStart(4, '0')}-${title}`;
    const className = title.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());

    const { driver } = this;
    const current = await DatabaseSchema.create(driver.getConnection(), driver.getPlatform(), driver.config);
    const applied = await driver
      .execute(`select 1 from ${MIGRATIONS_TABLE} where name = ?`, [last])
      .catch(() => []);
    if (!Array.isArray(applied) || applied.length === 0)
      throw new Error('The database is behind. Run `npx mikro-orm migration:up` first.');

    // Types are spelt as on MySQL, which SQLite accepts too.
    const wanted = MikroORM.initSync({
      driver: MySqlDriver,
      dbName: 'unused',
      entities,
    }).schema.getTargetSchema();
    const steps = wanted.getTables().flatMap((table) => {
      const existing = current.getTable(table.name);
      return existing ? additionsTo(existing, table) : [creationOf(table)];
    });
    const code = `import { TableMigration } from './table-migration';

export class ${className} extends TableMigration {
  override async up(): Promise<void> {
${steps.map((step) => `    await this.${step};\n`).join('')}  }
}
`;
    writeFileSync(join(FOLDER, `${name}.ts`), code, { flag: 'wx' });
    const index = readFileSync(join(FOLDER, 'index.ts'), 'utf8')
      .replace(`'./${last}';\n`, `$&import { ${className} } from './${name}';\n`)
      .replace(/^\];/m, `  { name: '${name}', class: ${className} },\n$&`);
    writeFileSync(join(FOLDER, 'index.ts'), index);
    return [code, `${FOLDER}/${name}.ts`];
  }
}

function creationOf(table: DatabaseTable): string {
  const indexes = (unique: boolean): object | undefined =>
    recordOf(
      table
        .getIndexes()
        .filter((index) => !index.primary && index.unique === unique)
        .map((index) => [index.keyName, index.columnNames.join(', ')]),
    );
  return call('createTable', table.name, {
    columns: [
      ...table.getColumns().map(definitionOf),
      `primary key (${table.getPrimaryKey()?.columnNames.join(', ')})`,
    ],
    unique: indexes(true),
    indexes: indexes(false),
    references: referencesOf(table),
    checks: checksOf(table),
  });
}

function additionsTo(existing: DatabaseTable, table: DatabaseTable): string[] {
  const columns = table.getColumns().filter(({ name }) => !existing.hasColumn(name));
  const indexes = table
    .getIndexes()
    .filter(({ keyName, primary }) => !primary && !existing.hasIndex(keyName));
  return [
    ...columns.map((column) => {
      const references = referencesOf(table)?.[column.name];
      // The checks go with the last new column, when every column that they name exists.
      const checks = column === columns.at(-1) ? checksOf(table, existing) : undefined;
      return call(
        'addColumn',
        table.name,
        definitionOf(column),
        (references ?? checks) && { references, checks },
      );
    }),
    ...indexes.map(({ keyName, columnNames, unique }) =>
      call('addIndex', table.name, keyName, columnNames.join(', '), unique ? { unique } : undefined),
    ),
  ];
}

function definitionOf({ name, type, nullable, default: value }: Column): string {
  return `${name} ${type} ${nullable ? 'null' : 'not null'}${value == null ? '' : ` default ${value}`}`;
}

function referencesOf(table: DatabaseTable): Record<string, string> | undefined {
  return recordOf(
    Object.values(table.getForeignKeys()).map((key) => [key.columnNames.join(', '), key.referencedTableName]),
  );
}

function checksOf(table: DatabaseTable, except?: DatabaseTable): Record<string, string> | undefined {
  return recordOf(
    table
      .getChecks()
      .filter(({ name }) => !except?.hasCheck(name))
      .map(({ name, expression }) => [name, String(expression)]),
  );
}

function recordOf(entries: [string, string][]): Record<string, string> | undefined {
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function call(method: string, ...values: unknown[]): string {
  return `${method}(${values
    .filter((value) => value !== undefined)
    .map((value) => JSON.stringify(value))
    .join(', ')})`;
}
