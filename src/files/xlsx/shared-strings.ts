import { FILE_LIMITS } from '../limits';
import type { Archive } from './archive';

/** Undoes xlsx's escapes, such as _x000D_, and makes every line end \n as in CSV. */
export function cellText(xml: string): string {
  return xml
    .replace(/_x([0-9a-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    .replace(/\r\n?/g, '\n');
}

/** The texts that cells point to. They are packed in one buffer: as strings they take several times the room. */
export class SharedStrings {
  private bytes = Buffer.alloc(0);
  private readonly ends: number[] = [];

  async load(archive: Archive, part: string): Promise<void> {
    this.bytes = Buffer.alloc(Math.min(archive.sizeOf(part), FILE_LIMITS.xlsxTextBytes));
    let [text, end] = ['', 0];
    let [inText, inPhonetic] = [false, false];
    await archive.parse(part, FILE_LIMITS.xlsxTextBytes, {
      open: (name) => {
        if (name === 'rPh') inPhonetic = true;
        inText = name === 't' && !inPhonetic;
      },
      text: (piece) => {
        if (inText) text += piece;
        if (text.length > FILE_LIMITS.rowBytes) throw new Error('a cell is longer than Excel allows');
      },
      close: (name) => {
        inText = false;
        if (name === 'rPh') inPhonetic = false;
        if (name !== 'si') return;
        end += this.bytes.write(cellText(text), end);
        this.ends.push(end);
        text = '';
      },
    });
  }

  at(index: number): string | undefined {
    const end = this.ends[index];
    return end === undefined ? undefined : this.bytes.toString('utf8', this.ends[index - 1] ?? 0, end);
  }
}
