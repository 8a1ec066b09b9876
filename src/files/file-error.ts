/** A problem of the whole file, or of the options for reading it. The message is written for the operator. */
export class FileError extends Error {
  override readonly name = 'FileError';
}

/** Shows a value from the file in a message: short, and with nothing that a terminal would act on. */
export function quote(value: string): string {
  const short = value.length > 60 ? `${value.slice(0, 60).toWellFormed()}…` : value;
  return `"${printable(short)}"`;
}

export function printable(value: string): string {
  return value.replace(/[\p{Cc}\p{Cf}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}
