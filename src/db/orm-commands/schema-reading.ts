import type { MikroORM } from '@mikro-orm/core';
import { type EntityManager, MySqlSchemaHelper, type SchemaHelper } from '@mikro-orm/mysql';

/** Mends how MikroORM reads a schema. It would otherwise propose changes that have long been made. */
export const schemaReading = {
  register(orm: MikroORM): void {
    const helper = (orm.em as EntityManager).getPlatform().getSchemaHelper() as SchemaHelper;
    if (!(helper instanceof MySqlSchemaHelper)) return readSqliteChecks(helper);
    readMariaDbDefaults(helper);
    readMySqlChecks(helper);
  },
};

/** MariaDB reports a default as SQL, with quotes or as the word NULL, where MySQL reports the value. */
function readMariaDbDefaults(helper: MySqlSchemaHelper): void {
  const getAllColumns = helper.getAllColumns.bind(helper);
  helper.getAllColumns = async (...args) => {
    const tables = await getAllColumns(...args);
    // MikroORM has quoted it once more.
    for (const column of Object.values(tables).flat())
      column.default = column.default === "'NULL'" ? null : column.default?.replace(/^'\\'(.*)\\''$/, "'$1'");
    return tables;
  };
}

/** MySQL reports the quotes in a check with a backslash before each. */
function readMySqlChecks(helper: MySqlSchemaHelper): void {
  const getAllChecks = helper.getAllChecks.bind(helper);
  helper.getAllChecks = async (...args) => {
    const tables = await getAllChecks(...args);
    for (const check of Object.values(tables).flat())
      check.expression = String(check.expression).replaceAll("\\'", "'");
    return tables;
  };
}

/** SQLite keeps its checks only in the text of CREATE TABLE, which MikroORM does not search. */
function readSqliteChecks(helper: SchemaHelper): void {
  helper.getChecks = async (connection, table) => {
    const [{ sql }] = await connection.execute<[{ sql: string }]>(
      "select sql from sqlite_master where type = 'table' and name = ?",
      [table],
    );
    return [...sql.matchAll(/constraint `?(\w+)`? check ?\(/g)].map((match) => ({
      name: match[1] as string,
      expression: untilClosed(sql.slice(match.index + match[0].length)),
    }));
  };
}

function untilClosed(text: string): string {
  let end = 0;
  for (let depth = 1; depth > 0 && end < text.length; end++)
    depth += { '(': 1, ')': -1 }[text.charAt(end)] ?? 0;
  return text.slice(0, end - 1);
}
