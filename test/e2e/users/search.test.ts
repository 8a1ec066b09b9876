import fc from 'fast-check';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';

const SEARCH = `query ($filter: UserFilter, $first: Int! = 20, $after: String) {
  users(filter: $filter, first: $first, after: $after) { nodes { id } pageInfo { hasNextPage endCursor } totalCount }
}`;

describe.each(DATABASES)('searching for users on %s', (kind) => {
  const server = useServer(kind);
  const upsert = (id: string, details: object = {}) =>
    server.service.mutate('upsertUser', { id, ...details }, '__typename');
  const pageOf = async (filter: object, first?: number, after?: string) =>
    (await server.service.ask(SEARCH, { filter, first, after })).users;

  /** Every page's ids. Their number must be the `totalCount`. */
  async function find(search: string, others: object = {}, first = 2) {
    const ids: string[] = [];
    for (let after; ;) {
      const { nodes, pageInfo, totalCount } = await pageOf({ search, ...others }, first, after);
      ids.push(...nodes.map(({ id }) => id));
      if (!pageInfo.hasNextPage) {
        expect(totalCount).toBe(ids.length);
        return ids;
      }
      after = pageInfo.endCursor;
    }
  }

  it('lists matches by id, then by email, then by name, and each user once', async () => {
    await upsert('by-name-2', { name: 'kim lee' });
    await upsert('by-name-1', { name: 'Kim Lee' });
    await upsert('by-name-3', { name: 'kim lee', status: 'INACTIVE' });
    await upsert('by-name-0', { name: 'KIMURA', email: 'other@example.com' });
    await upsert('by-email', { name: 'Kim', email: 'KIM@example.com' });
    await upsert('kim2', { name: 'Kim', email: 'kim2@example.com' });
    await upsert('kim');
    await upsert('Kim', { name: 'Joakim', email: 'joakim@example.com' });

    const all = ['kim', 'kim2', 'by-email', 'by-name-0', 'by-name-1', 'by-name-2', 'by-name-3'];
    for (const first of [1, 2, 3, 7, 100]) expect(await find('kim', {}, first)).toEqual(all);
    expect(await find('Kim')).toEqual(['Kim', 'kim2', ...all.slice(2)]);
    expect(await find('kim ')).toEqual(all.slice(4));
    expect(await find('kim', { status: 'INACTIVE' })).toEqual(['by-name-3']);
    expect(await find('kim', { ids: ['kim2', 'by-name-1', 'Kim'] })).toEqual(['kim2', 'by-name-1']);
    expect(await find('kim', { ids: [] })).toEqual([]);
    expect(await find('kim', { email: 'Other@example.com' })).toEqual(['by-name-0']);
    expect(await find('')).toHaveLength(8);
  });

  it.each([
    ['김민준', ['김', '김민', '김민준', '김민'.normalize('NFD')], ['민준', '김민수', '기']],
    ['박서연'.normalize('NFD'), ['박', '박서연'], ['박수']],
    ['Émile Zola', ['émile z', 'ÉMILE', 'e\u0301mile'], ['emile']],
    ['Chloe\u0301 Martin', ['CHLOÉ M'], ['chloe m']],
    ['Ольга Иванова', ['ольга', 'ОЛЬГА ИВАНОВА'], ['олег']],
    ['Νίκος Παππάς', ['ΝΊΚΟΣ Π', 'νίκος'], ['νίκη']],
    ['İrem Yılmaz', ['irem yilmaz', 'İREM YILMAZ'], ['irem z']],
    ['Straße', ['STRAẞE', 'straß'], ['strauß']],
    ['🎉 Party', ['🎉', '🎉 p'], ['🎊']],
    ['x'.repeat(200), ['X'.repeat(200)], ['x'.repeat(201), 'x'.repeat(254)]],
  ])('finds the name %s however it is typed', async (name, hits, misses) => {
    const { id } = server.user();
    await upsert(id, { name });
    for (const term of hits) expect([term, await find(term)]).toEqual([term, [id]]);
    for (const term of misses) expect([term, await find(term)]).toEqual([term, []]);
  });

  it('finds an email in any case and alphabet', async () => {
    await upsert('mail', { email: '홍길동.É@Example.com' });
    expect(await find('홍길동.é@EXAMPLE'.normalize('NFD'))).toEqual(['mail']);
  });

  it('takes wildcards, quotes and placeholders as plain text', async () => {
    const marks = ['%', '_', '\\', '*', '?', "'", '"', '[a-z]', '$1', ':x', '😀', '\uffff'];
    for (const [index, mark] of marks.entries()) {
      await upsert(`@${mark}id`);
      await upsert(`mark-${index}-email`, { email: `@${mark}@example.com` });
      await upsert(`mark-${index}-name`, { name: `@${mark} name` });
    }
    for (const [index, mark] of marks.entries())
      expect(await find(`@${mark}`)).toEqual([`@${mark}id`, `mark-${index}-email`, `mark-${index}-name`]);
    expect(new Set(await find('@', {}, 5)).size).toBe(3 * marks.length);
    for (const mark of ['%', '_']) expect(await find(mark)).toEqual([]);
  });

  it('agrees with a plain filter, on names in every mix of cases', async () => {
    const text = (maxLength: number) =>
      fc.string({ unit: fc.constantFrom(...'qQжЖ한 '), minLength: 1, maxLength }).map((rest) => `~${rest}`);
    const names = fc.sample(text(5), { numRuns: 60, seed: 1 });
    await Promise.all(names.map((name, index) => upsert(`mixed-${index}`, { name })));
    for (const term of fc.sample(text(3), { numRuns: 25, seed: 2 })) {
      const wanted = names.flatMap((name, index) =>
        name.toLowerCase().startsWith(term.toLowerCase()) ? [`mixed-${index}`] : [],
      );
      expect([term, (await find(term, {}, 4)).sort()]).toEqual([term, wanted.sort()]);
    }
  });

  it('neither repeats nor skips a user while others come and go between pages', async () => {
    for (const id of ['p2', 'p4', 'p6', 'p8']) await upsert(id, { name: 'Pat Same' });
    const { nodes, pageInfo } = await pageOf({ search: 'pat s' }, 2);
    await upsert('p1', { name: 'Pat Same' });
    await upsert('p7', { name: 'Pat Same' });
    await server.admin.mutate('deleteUser', { id: 'p4' }, '__typename');
    const rest = await pageOf({ search: 'pat s' }, 20, pageInfo.endCursor);
    expect([...nodes, ...rest.nodes].map(({ id }) => id)).toEqual(['p2', 'p4', 'p6', 'p7', 'p8']);
  });

  it('finds a deleted user by nothing, and keeps no copy of their details', async () => {
    await upsert('gone', { name: 'Gone Forever', email: 'gone.forever@example.com' });
    await server.admin.mutate('deleteUser', { id: 'gone' }, '__typename');
    expect(await find('gone')).toEqual([]);
    expect(JSON.stringify(await server.select("select * from users where id = 'gone'"))).not.toMatch(
      /forever/i,
    );
  });

  it('follows writes that know only the columns of version 1', async () => {
    await server.execute(
      `insert into users (id, name, status, created_at, created_by, updated_at, updated_by)
       values ('old', 'Ärger Alt', 'ACTIVE', ?, 'v1', ?, 'v1')`,
      [server.now(), server.now()],
    );
    expect(await find('ärger')).toEqual(['old']);
    await server.execute("update users set name = 'Über Neu' where id = 'old'");
    expect([await find('ärger'), await find('über')]).toEqual([[], ['old']]);
  });

  it("refuses another list's cursor, text that cannot be stored, and an end user", async () => {
    await upsert('cursor');
    const errorOf = async (variables: object, caller = server.service) =>
      (await caller.errorOf(SEARCH, variables)).message;
    const filter = { search: 'cursor' };
    for (const other of [{}, { search: 'curs' }]) {
      const after = (await pageOf(other)).pageInfo.endCursor;
      expect(await errorOf({ filter, after })).toMatch(/after.* must be a cursor/);
    }
    expect(await errorOf({ filter, first: 101 })).toMatch(/first.* must be from 1 to 100/);
    expect(await errorOf({ filter: { search: 'a\0' } })).toMatch(/filter.search.* NUL/);
    expect(await errorOf({ filter: { search: 'a'.repeat(255) } })).toMatch(/filter.search.* 254/);
    expect(await errorOf({ filter }, server.user())).toMatch(/role/);
  });
});
