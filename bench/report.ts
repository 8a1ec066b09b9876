import type { Summary } from './load';

export function figure(value: number): string {
  return value.toLocaleString(
    'en',
    value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
}

/** In Markdown. */
export function printTable(title: string, header: string[], rows: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string =>
    `| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`;
  console.log(
    [`\n### ${title}\n`, line(header), line(header.map(() => '---')), ...rows.map(line)].join('\n'),
  );
}

export function printSummaries(title: string, summaries: Record<string, Summary>): void {
  const watched = Object.values(summaries)[0]?.cpu.length ?? 0;
  const processes = ['Server ms', 'Database ms', 'Load generator ms'].slice(0, watched);
  printTable(
    title,
    ['Variant', 'Requests/s', 'Slowest to fastest round', 'Median ms', 'p99 ms', ...processes],
    Object.entries(summaries).map(([name, { perSecond, rounds, median, p99, cpu }]) => [
      name,
      perSecond,
      `${figure(Math.min(...rounds))} to ${figure(Math.max(...rounds))}`,
      median,
      p99,
      ...cpu,
    ]),
  );
}

const verdicts: (string | number)[][] = [];

export function judge(what: string, value: number, bound: 'at least' | 'at most', limit: number): void {
  const met = bound === 'at least' ? value >= limit : value <= limit;
  verdicts.push([what, `${bound} ${figure(limit)}`, value, met ? 'met' : 'MISSED']);
}

export function printVerdicts(): void {
  printTable('Targets', ['Measure', 'Target', 'Measured', 'Result'], verdicts);
}
