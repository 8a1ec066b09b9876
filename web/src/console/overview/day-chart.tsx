import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { formatNumber } from '../../format/amounts';
import { locale } from '../../format/locale';
import { formatDay } from '../../format/times';
import './day-chart.css';
import type { Stats } from './stats';

const GRID_STEPS = 4;
const COMPACT = new Intl.NumberFormat(locale, { notation: 'compact' });

/** The pointer or the arrow keys pick a day, so to a screen reader the chart is a slider that reads out each one. */
export function DayChart({ days }: { days: Stats['byDay'] }): ReactNode {
  const [picked, pick] = useState(Infinity);
  const last = days.length - 1;
  const index = Math.min(picked, last);
  const shown = days[index];
  if (!shown) return null;

  const step = gridStep(
    Math.max(...days.flatMap((day) => [day.granted, day.claimed].map(({ amount }) => Number(amount)))),
  );
  const heightOf = (amount: string) => ({ height: `${(100 * Number(amount)) / (step * GRID_STEPS)}%` });
  const [granted, claimed] = [formatNumber(shown.granted.amount), formatNumber(shown.claimed.amount)];

  function move(event: KeyboardEvent): void {
    const target = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: last }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    pick(Math.max(target, 0));
  }

  return (
    <section className="card">
      <header>
        <h2>Granted and claimed by day</h2>
        <p className="legend">
          <span className="muted">{formatDay(shown.day)}</span>
          <span>
            <i className="granted" /> Granted <b>{granted}</b>
          </span>
          <span>
            <i className="claimed" /> Claimed <b>{claimed}</b>
          </span>
        </p>
      </header>
      <div className="chart">
        <div className="scale" aria-hidden>
          {Array.from({ length: GRID_STEPS + 1 }, (_, line) => (
            <small key={line}>{COMPACT.format(line * step)}</small>
          ))}
        </div>
        <div
          className="plot"
          role="slider"
          tabIndex={0}
          aria-label="Day"
          aria-valuemin={0}
          aria-valuemax={last}
          aria-valuenow={index}
          aria-valuetext={`${formatDay(shown.day)}: ${granted} granted, ${claimed} claimed`}
          onKeyDown={move}
        >
          {days.map((day, at) => (
            <div
              key={day.day}
              className={at === index ? 'picked' : undefined}
              onPointerEnter={() => pick(at)}
            >
              <i className="granted" style={heightOf(day.granted.amount)} />
              <i className="claimed" style={heightOf(day.claimed.amount)} />
            </div>
          ))}
        </div>
        <div className="dates" aria-hidden>
          {days.map(
            ({ day }, at) => [0, last >> 1, last].includes(at) && <small key={day}>{formatDay(day)}</small>,
          )}
        </div>
      </div>
    </section>
  );
}

/** The smallest round step with which the grid reaches `highest`. */
function gridStep(highest: number): number {
  const least = Math.max(highest / GRID_STEPS, 1);
  const unit = Math.ceil(10 ** Math.floor(Math.log10(least)) / 2);
  return Math.ceil(least / unit) * unit;
}
