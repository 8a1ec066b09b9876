/** As the databases compare text. JavaScript's own order differs only where the first difference is in a surrogate. */
export function compareBytes(a: string, b: string): number {
  if (/[\ud800-\udfff]/.test(a) || /[\ud800-\udfff]/.test(b)) return Buffer.from(a).compare(Buffer.from(b));
  return a < b ? -1 : Number(a > b);
}
