import { open, stat } from 'node:fs/promises';
import { openCsv } from './csv/csv-table';
import { FileError, printable } from './file-error';
import { checkSize, FILE_LIMITS } from './limits';
import type { Settings } from './options';
import type { Table, TableBatch } from './table';
import { openXlsx } from './xlsx/xlsx-table';

/** How other kinds of file begin, read as Latin-1. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^\xd0\xcf\p{Cc}\xe0\xa1\xb1/u, 'an old Excel workbook (.xls) or one with a password'],
  [/^%PDF-/, 'a PDF'],
  [/^\p{Cc}\x8b/u, 'compressed with gzip'],
  [/^(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table|meta)/i, 'HTML or XML'],
];

/** Goes by content, since an upload has no name and exports often have the wrong one. */
export async function openTable(path: string, settings: Settings): Promise<Table> {
  const { size, version } = await inspect(path);
  checkSize('The file', size, FILE_LIMITS.fileBytes);
  const head = await readHead(path);
  const start = head.toString('latin1');
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(start))?.[1];
  if (other)
    throw new FileError(`The file is ${other}, which cannot be read. Save it as plain .xlsx or CSV.`);
  const table = start.startsWith('PK\x03\x04')
    ? await openXlsx(path, settings)
    : await openCsv(path, size, head, settings);

  return {
    ...table,
    // Rows that were checked in one read must be the rows that are granted in the next.
    async *read(): AsyncGenerator<TableBatch> {
      const checkUnchanged = async (): Promise<void> => {
        if ((await inspect(path)).version === version) return;
        throw new FileError('The file changed while it was being read. Import it again.');
      };
      await checkUnchanged();
      for await (const batch of table.read()) {
        await checkUnchanged();
        yield batch;
      }
    },
  };
}

async function inspect(path: string): Promise<{ size: number; version: string }> {
  const stats = await stat(path).catch(cannotOpen(path));
  if (!stats.isFile()) {
    const kind = stats.isDirectory() ? 'a folder' : 'a pipe or a device, which cannot be read twice';
    throw new FileError(`${printable(path)} is ${kind}. Give the path of a file.`);
  }
  return { size: stats.size, version: `${stats.ino}:${stats.size}:${stats.mtimeMs}` };
}

async function readHead(path: string): Promise<Buffer> {
  const handle = await open(path).catch(cannotOpen(path));
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(4096));
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

function cannotOpen(path: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    const reason = error.code === 'ENOENT' ? 'does not exist' : `cannot be opened (${error.code})`;
    throw new FileError(`${printable(path)} ${reason}.`, { cause: error });
  };
}
