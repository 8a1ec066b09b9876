/** Statements are joined up to this length, which keeps a trip well inside the server's largest packet. */
const MAX_LENGTH = 256 * 1024;

interface Statement {
  sql: string;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Statements that go to MySQL in one round trip. It runs them in order, and stops at the first that fails. */
export class Trip {
  private readonly statements: Statement[] = [];

  /** `sql` has its values in it. Resolves with its rows, or with what the driver reports of a write. */
  add(sql: string): Promise<unknown> {
    return new Promise((resolve, reject) => this.statements.push({ sql, resolve, reject }));
  }

  /** A failure goes to each statement that was sent with the one at fault, and to those that are then not sent. */
  async send(query: (sql: string) => Promise<unknown>): Promise<void> {
    const { statements } = this;
    try {
      while (statements.length > 0) {
        const part = statements.slice(0, countThatFit(statements));
        const answer = await query(part.map(({ sql }) => sql).join(';\n'));
        const results = part.length === 1 ? [answer] : (answer as unknown[]);
        statements.splice(0, part.length).forEach(({ resolve }, index) => resolve(results[index]));
      }
    } catch (error) {
      for (const { reject } of statements) reject(error);
    }
  }
}

function countThatFit(statements: Statement[]): number {
  let length = 0;
  const over = statements.findIndex(({ sql }) => (length += sql.length) > MAX_LENGTH);
  return over < 0 ? statements.length : Math.max(over, 1);
}
