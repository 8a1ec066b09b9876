/** Each page names the languages that it speaks on its root element. The console speaks only English. */
const spoken = document.documentElement.dataset.languages?.split(' ') ?? ['en'];

/** A site that has a language switch of its own passes the choice on as `?lang=ko`. */
const wanted = [new URLSearchParams(location.search).get('lang') ?? '', ...navigator.languages];

/** The first language wanted that this page speaks, with its region: `en-GB` and `en-US` write dates differently. */
export const locale = new Intl.Locale(
  wanted
    .map((tag) => /^([a-z]{2})(-[a-z]{2})?\b/i.exec(tag.replace('_', '-')))
    .find((match) => spoken.includes(match?.[1]?.toLowerCase() ?? ''))?.[0] ?? 'en',
);
