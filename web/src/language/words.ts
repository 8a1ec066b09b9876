import { locale } from '../format/locale';
import { en, type Words } from './en';
import { ko } from './ko';

const LANGUAGES: Partial<Record<string, Words>> = { en, ko };

/** All that the inbox says, and the parts that it shares with the console, in the page's language. */
export const words = LANGUAGES[locale.language] ?? en;
