import type { ImportOptions } from '../../../../src/domain/import-types';

export const LABELS = {
  skipInvalid: 'Skip rows with problems',
  autoClaim: 'Pay into the wallets at once',
  literalIds: 'Take ids as written',
  batch: 'Batch name',
  column: 'Column names',
  timezone: 'Time zone',
  dateFormat: 'Date format',
  numberFormat: 'Number format',
  amountUnit: 'Unit of amounts',
  encoding: 'Encoding',
  delimiter: 'Delimiter',
  sheet: 'Sheet',
  hiddenRows: 'Hidden rows',
  dst: 'Repeated hour',
} satisfies Record<Exclude<keyof ImportOptions, 'dryRun'>, string>;

const VALUE = /NAME|\w+=NAME|[DMY/]{8,10}|1[.,]000|cp949|utf-8|windows-1252|include|skip|earlier|later/;
// Quoted text comes first, so that a value from the file is left as it is.
const FLAG = new RegExp(
  `"[^"]*"|\\b([Pp]ass )(a new )?--([a-z-]+)(?: (${VALUE.source}))?|--([a-z-]+)(?: (${VALUE.source}))?`,
  'g',
);

/** The server words its advice for the command. `Pass --dst later` becomes `Set “Repeated hour” to later`. */
export function inFormWords(message: string): string {
  return message.replace(FLAG, (found, pass?: string, anew?: string, ...rest: (string | undefined)[]) => {
    const [flag, value] = pass ? rest : rest.slice(2);
    const name = flag?.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    const label = Object.entries(LABELS).find(([option]) => option === name)?.[1];
    if (!label) return found;
    const given = value && !value.endsWith('NAME') ? value : undefined;
    if (!pass) return given ? `“${label}” ${given}` : `“${label}”`;
    const verb = name === 'literalIds' || name === 'skipInvalid' ? 'tick' : anew ? 'change' : 'set';
    const phrase = `${verb} “${label}”${given ? ` to ${given}` : ''}`;
    return pass === 'Pass ' ? phrase.charAt(0).toUpperCase() + phrase.slice(1) : phrase;
  });
}
