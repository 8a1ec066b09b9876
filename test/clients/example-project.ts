import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = join(__dirname, '../..');

/** The text of a page of the manual from one of its headings to the next. */
function sectionOf(page: string, heading: string) {
  const sections = readFileSync(join(ROOT, 'docs', page), 'utf8').split(/^## /m);
  return sections.find((section) => section.startsWith(`${heading}\n`))!;
}

/** A folder as a reader would make it: the schema, and each of a section's code blocks in the file that it names. */
export function useExampleProject(page: string, heading: string) {
  const folder = mkdtempSync(join(tmpdir(), 'claimbox-example-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  const project = {
    folder,
    read: (name: string) => readFileSync(join(folder, name), 'utf8'),
    write: (name: string, text: string) => writeFileSync(join(folder, name), text),
    load: (name: string) => jest.requireActual(join(folder, name)),
  };
  mkdirSync(join(folder, 'src'));
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  copyFileSync(join(ROOT, 'schema.graphql'), join(folder, 'schema.graphql'));
  for (const [, name, code] of sectionOf(page, heading).matchAll(/```[jt]s\n\/\/ (\S+)\n([^]*?)```/g)) {
    project.write(name, code);
  }
  return project;
}
