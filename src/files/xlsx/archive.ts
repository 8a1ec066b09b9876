import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import { type Entry, openPromise, type ZipFile } from 'yauzl';
import { FileError, printable } from '../file-error';
import { checkSize, FILE_LIMITS } from '../limits';

const MAX_DEPTH = 100;

export type Attributes = Record<string, string | undefined>;

/** Element names come without their namespace prefix, which differs from one writer to the next. */
export interface XmlListener {
  open?(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** A zip of XML parts, read through its directory so that their order in the file does not matter. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(path: string): Promise<Archive> {
    let zip: ZipFile | undefined;
    try {
      zip = await openPromise(path, { lazyEntries: true, autoClose: false });
      if (zip.entryCount > FILE_LIMITS.xlsxParts) {
        throw new FileError(
          `The workbook has ${zip.entryCount} parts, and the limit is ${FILE_LIMITS.xlsxParts}.`,
        );
      }
      const entries = new Map<string, Entry>();
      let unpacked = 0;
      for await (const entry of zip.eachEntry()) {
        entries.set(entry.fileName.toLowerCase(), entry);
        // yauzl fails a part that outgrows its stated size, so these sizes can be trusted.
        unpacked += entry.uncompressedSize;
      }
      checkSize('Unpacked, the workbook', unpacked, FILE_LIMITS.xlsxUnpackedBytes);
      return new Archive(zip, entries);
    } catch (error) {
      zip?.close();
      throw damaged(error);
    }
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  sizeOf(part: string): number {
    return this.entries.get(part.toLowerCase())?.uncompressedSize ?? 0;
  }

  /** Feeds a part to the listener, and after each chunk yields the bytes read so far. */
  async *stream(part: string, listener: XmlListener): AsyncGenerator<number> {
    const parser = new SaxesParser({ position: false, xmlns: false });
    let bytesRead = 0;
    let lastTagAt = 0;
    let depth = 0;
    parser.on('opentag', (tag) => {
      lastTagAt = bytesRead;
      if (++depth > MAX_DEPTH) throw new Error('its XML is nested too deeply');
      listener.open?.(localName(tag.name), tag.attributes);
    });
    parser.on('closetag', (tag) => {
      depth--;
      listener.close?.(localName(tag.name));
    });
    parser.on('text', (text) => listener.text?.(text));
    parser.on('cdata', (text) => listener.text?.(text));

    try {
      const entry = this.entries.get(part.toLowerCase());
      if (!entry) throw new Error(`${part} is missing`);
      const decoder = new TextDecoder('utf-8', { fatal: true });
      let checksum = 0;
      for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        bytesRead += chunk.length;
        checksum = crc32(chunk, checksum);
        parser.write(decoder.decode(chunk, { stream: true }));
        if (bytesRead - lastTagAt > FILE_LIMITS.rowBytes * 4)
          throw new Error('a cell is longer than Excel allows');
        yield bytesRead;
      }
      if (checksum !== entry.crc32) throw new Error(`${part} fails its checksum`);
      parser.close();
    } catch (error) {
      throw damaged(error);
    }
  }

  async parse(part: string, limit: number, listener: XmlListener): Promise<void> {
    checkSize(`The workbook's ${printable(part)}`, this.sizeOf(part), limit);
    const chunks = this.stream(part, listener);
    while (!(await chunks.next()).done);
  }

  close(): void {
    this.zip.close();
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function damaged(error: unknown): FileError {
  if (error instanceof FileError) return error;
  const reason = printable((error as Error).message);
  return new FileError(`The workbook is damaged or incomplete (${reason}). Save it again.`, { cause: error });
}
