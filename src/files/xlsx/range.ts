export interface Range {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

export const COLUMN_COUNT = 16_384;

/** Of a reference such as `C2`, from 0. */
export function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) index = index * 26 + (reference.charCodeAt(at) & 31);
  return index - 1;
}

/** Reads `C2:D9`, or a single cell. */
export function parseRange(text: string): Range {
  const [from = '', to = from] = text.replaceAll('$', '').split(':');
  const rowOf = (corner: string): number => Number(corner.replace(/\D/g, ''));
  return { top: rowOf(from), bottom: rowOf(to), left: columnIndex(from), right: columnIndex(to) };
}
