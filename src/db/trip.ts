/** Statements are joined up to this length, which keeps a trip well inside the server's largest packet. */
const MAX_LENGTH = 256 * 1024;

type Query = (sql: string) => Promise<unknown>;

/** Statements that go to MySQL in one round trip. It runs them in order, and stops at the first that fails. */
export class Trip {
  private readonly statements: string[] = [];
  private start?: (query: Query) => void;

  /**
   * No statement is answered until all have run, and a failure goes to every one. An early answer would let its step
   * queue another statement, which would commit by itself if a deadlock had ended the transaction meanwhile.
   */
  readonly results = new Promise<Query>((resolve) => (this.start = resolve)).then((query) => this.run(query));

  /** `sql` has its values in it. Resolves with its rows, or with what the driver reports of a write. */
  add(sql: string): Promise<unknown> {
    const index = this.statements.push(sql) - 1;
    return this.results.then((results) => results[index]);
  }

  send(query: Query): void {
    this.start?.(query);
  }

  private async run(query: Query): Promise<unknown[]> {
    const results: unknown[] = [];
    for (const rest = [...this.statements]; rest.length > 0;) {
      const part = rest.splice(0, countThatFit(rest));
      const answer = await query(part.join(';\n'));
      results.push(...(part.length === 1 ? [answer] : (answer as unknown[])));
    }
    return results;
  }
}

function countThatFit(statements: string[]): number {
  let length = 0;
  const over = statements.findIndex((sql) => (length += sql.length) > MAX_LENGTH);
  return over < 0 ? statements.length : Math.max(over, 1);
}
