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

  /**
   * No statement is answered until all have run, and a failure goes to every one. An early answer would let its step
   * queue another statement, which would commit by itself if a deadlock had ended the transaction meanwhile.
   */
  async send(query: (sql: string) => Promise<unknown>): Promise<void> {
    const { statements } = this;
    const results: unknown[] = [];
    try {
      for (let rest = statements; rest.length > 0; rest = statements.slice(results.length)) {
        const part = rest.slice(0, countThatFit(rest));
        const answer = await query(part.map(({ sql }) => sql).join(';\n'));
        const answers = part.length === 1 ? [answer] : (answer as unknown[]);
        if (answers.length !== part.length) throw new Error('The database did not answer each statement.');
        results.push(...answers);
      }
      statements.forEach((statement, index) => statement.resolve(results[index]));
    } catch (error) {
      for (const statement of statements) statement.reject(error);
    }
  }
}

function countThatFit(statements: Statement[]): number {
  let length = 0;
  const over = statements.findIndex(({ sql }) => (length += sql.length) > MAX_LENGTH);
  return over < 0 ? statements.length : Math.max(over, 1);
}
