// The console imports this file, so it must import nothing itself.

/** Each is the text of the command-line flag of the same name, and is checked by the reader. */
export interface GrantFileOptions {
  /** Each names a column as the file does, such as `user_id=회원번호`. `title=` leaves that column unread. */
  column?: string[];
  /** A unit beside the amounts, such as `원`, of which one is one point. */
  amountUnit?: string;
  /** Such as `utf-8`, `cp949` or `windows-1252`. A byte-order mark outranks it. */
  encoding?: string;
  /** One character, or `comma`, `semicolon`, `tab` or `pipe`. */
  delimiter?: string;
  /** A sheet's name, or its position from 1. */
  sheet?: string;
  /** `DD/MM/YYYY`, `MM/DD/YY`, `YY.MM.DD` and the like, or `dmy`, `mdy` or `ymd`. */
  dateFormat?: string;
  /** Such as `Asia/Seoul`, `UTC` or `+09:00`. */
  timezone?: string;
  /** `earlier` or `later`: the instant to take for a time that a clock change skips or repeats. */
  dst?: string;
  /** How the file writes a thousand: `1,000` or `1.000`. */
  numberFormat?: string;
  /** `include` or `skip`: what to do with a sheet's hidden and filtered-out rows. */
  hiddenRows?: string;
  /** Takes ids and references as written, even those that look damaged, such as `1.23E+15`, or like a total's label. */
  literalIds?: boolean;
}
