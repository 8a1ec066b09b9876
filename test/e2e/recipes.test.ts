import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seedDemo } from '../../src/cli/demo-data';
import type { Json } from '../support/client';
import { CommandProcess } from '../support/processes';
import { useServer } from '../support/test-server';

const page = readFileSync(join(__dirname, '../../docs/recipes.md'), 'utf8');
const blocks = [...page.matchAll(/```(\w+)\n([^]*?)```/g)].map(([, language, text]) => ({ language, text }));

describe('the recipes', () => {
  const server = useServer('embedded');
  const ids: Record<string, string> = {};
  let data: Json;

  /** A text such as "$holdId" in the answer shown takes the real answer's value, and later examples get that variable. */
  function withIds(shown: Json, real: Json): Json {
    if (typeof shown === 'string' && shown.startsWith('$')) return (ids[shown.slice(1)] = real);
    if (shown === null || typeof shown !== 'object' || Array.isArray(shown)) return shown;
    return Object.fromEntries(
      Object.entries(shown).map(([key, value]) => [key, withIds(value, real?.[key])]),
    );
  }

  const run: Record<string, (text: string) => unknown> = {
    async graphql(query) {
      const caller = query.includes('grantToAllUsers') ? server.admin : server.service;
      data = await caller.ask(query, ids);
      while (await server.app.services.jobs.workChunks());
    },
    json: (answer) => expect({ data }).toEqual(withIds(JSON.parse(answer), { data })),
    csv: (text) => writeFileSync(join(server.env.DATA_DIR, 'balances.csv'), text),
    async sh(lines) {
      for (const line of lines.trim().split('\n')) {
        const command = new CommandProcess(line.split(' ').slice(1), server.env, {
          cwd: server.env.DATA_DIR,
        });
        const code = await command.exited;
        expect({ line, failure: code === 0 ? null : command.stdout + command.stderr }).toEqual({
          line,
          failure: null,
        });
      }
    },
  };

  it('show an answer for every request', () => {
    expect(blocks.map(({ language }) => language).join(' ')).toMatch(/^((graphql json|csv sh) ?){5,}$/);
  });

  it("run in turn on the demo's data, and give the answers shown", async () => {
    await seedDemo(server.app);
    for (const { language, text } of blocks) await run[language](text);
    expect(await server.differences()).toEqual([]);
  }, 180_000);
});
