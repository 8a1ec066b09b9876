import { isUtf8 } from 'node:buffer';
import { decode } from 'iconv-lite';
import { quote } from '../file-error';

// A "word" here is a run of letters with a byte above 127 in it, held as Latin-1: one character per byte.

export interface Doubt {
  word: string;
  message: string;
}

/** The 2,350 everyday syllables and the symbols. Western letters that pair up mostly land outside them. */
const EVERYDAY_KOREAN = /^(?:[A-Za-z]|[\xa1-\xa9\xb0-\xc8][\xa1-\xfe])+$/;
const TWO_SYLLABLES = /[가-힣]{2}/;
const EVERYDAY_PAIRS = /(?:[\xb0-\xc8][\xa1-\xfe]){2}/;
const LONE_SYLLABLE_IN_LATIN = /[A-Za-z][가-힣][A-Za-z]/;

/** What Western words do not have: long runs of accents, a capital inside, or a symbol among the letters. */
const NOT_WESTERN = [
  /[À-ÖØ-öø-ÿ]{4}|^[À-ÖØ-öø-ÿ]{2,}$/,
  /[^A-Za-z\xa0]{4}/,
  /\p{Ll}[À-ÖØ-ÞŠŒŽŸ]|\p{Lu}[À-ÖØ-Þ][à-öø-ÿ]/u,
  /[¤¦¨¬¯¶¸ƒˆ˜†‡]/,
  /\p{L}[¡¿]|[¡-©«-³µ-¹»-¿×÷]{2}/u,
  /[¢£¥§±²³¹¼½¾×÷][\p{L}]|[À-ÖØ-öø-ÿ][¢£¥§±²³¹¼½¾×÷µ]/u,
  /^[°-È][¡-þ]$|[¡-¿×÷]{3}/,
  /[°-¾][¡-þ]|[À-ÃÆÈ][¡-ÏÑ-Ý]|[ÄÅÇ][¡-¿]/,
];

/** How Turkish, Czech and Polish letters look in Windows-1252. Icelandic looks the same, so it is asked about too. */
const OTHER_LATIN = /[ðýþÐÝÞ]|[ìù][a-zà-ÿ]|ø[áéíì]|[a-z][³¹¿][a-z]/;

const UTF8_LATIN = /[\xc2\xc3][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}/;
const REMEMBERED_WORDS = 50_000;

/**
 * Tells Korean Excel's CP949 from Windows-1252. Nearly any bytes are valid in one or both, so each distinct
 * word is judged on whether it reads as Korean or as a Western word. General detectors need far more text
 * than the few short titles that a grant file may hold.
 */
export class CodePageVote {
  private readonly seen = new Set<string>();
  private readonly votes = { korean: 0, western: 0, neither: 0 };
  private first?: string;
  private utf8?: string;
  private notUtf8?: string;
  private notKorean?: string;
  private notWestern?: string;

  add(word: string): void {
    if (this.seen.has(word)) return;
    if (this.seen.size === REMEMBERED_WORDS) this.seen.clear();
    const bytes = Buffer.from(word, 'latin1');
    // A fresh copy, since the word is a slice that would keep its whole chunk alive.
    this.seen.add(bytes.toString('latin1'));
    this.first ??= word;

    const [korean, western] = [decode(bytes, 'cp949'), decode(bytes, 'windows-1252')];
    const [validKorean, validWestern] = [!korean.includes('\ufffd'), !western.includes('\ufffd')];
    const readsKorean = validKorean && readsAsKorean(word, korean);
    const readsWestern = validWestern && !NOT_WESTERN.some((pattern) => pattern.test(western));

    if (!isUtf8(bytes)) this.notUtf8 ??= word;
    else if (!readsKorean && UTF8_LATIN.test(word)) this.utf8 ??= word;
    // Two bytes alone may be a rare syllable, so they do not rule Korean out.
    if (!validKorean || (readsWestern && !readsKorean && word.length > 2)) this.notKorean ??= word;
    if (!validWestern || OTHER_LATIN.test(western) || (readsKorean && !readsWestern))
      this.notWestern ??= word;
    if (readsKorean !== readsWestern) this.votes[readsKorean ? 'korean' : 'western']++;
    else if (!readsKorean) this.votes.neither++;
  }

  result(): 'cp949' | 'windows-1252' | Doubt {
    if (this.utf8 !== undefined && this.notUtf8 !== undefined) {
      const [bad, good] = [reading(this.notUtf8, 'utf-8'), reading(this.utf8, 'utf-8')];
      const fix = 'Retype that text, or pass --encoding utf-8 to list every such row.';
      return {
        word: this.notUtf8,
        message: `the file mixes encodings: ${good} is UTF-8, but ${bad} is not. ${fix}`,
      };
    }
    // Many words that read as neither point to a third code page, such as Cyrillic or Japanese.
    const { korean, western, neither } = this.votes;
    if (this.notKorean === undefined && korean > neither * 3) return 'cp949';
    if (this.notWestern === undefined && western > neither * 3) return 'windows-1252';
    const word = (korean > western ? this.notKorean : this.notWestern) ?? this.first ?? '';
    return unclear(word, 'windows-1252');
  }
}

function readsAsKorean(word: string, text: string): boolean {
  if (TWO_SYLLABLES.test(text) && EVERYDAY_PAIRS.test(word) && !/\p{Script=Han}/u.test(text)) return true;
  return EVERYDAY_KOREAN.test(word) && !LONE_SYLLABLE_IN_LATIN.test(text);
}

function reading(word: string, encoding: string): string {
  return quote(decode(Buffer.from(word, 'latin1'), encoding));
}

export function unclear(word: string, rival: string): Doubt {
  const readings = `${reading(word, 'cp949')} in cp949 and ${reading(word, rival)} in ${rival}`;
  const fix = `Pass --encoding cp949, --encoding ${rival} or the encoding that it was saved in.`;
  return { word, message: `the file's encoding is unclear: the same text reads ${readings}. ${fix}` };
}
