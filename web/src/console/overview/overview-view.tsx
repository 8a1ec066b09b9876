import { useQuery } from '@apollo/client/react';
import { type ReactNode, useState } from 'react';
import { formatCount, formatNumber } from '../../format/amounts';
import { formatCode } from '../../format/names';
import { Choice } from '../../ui/choice';
import { Loaded } from '../../ui/loaded';
import { useConsole } from '../console-context';
import { Table } from '../table';
import { ViewHeader } from '../view-header';
import { DayChart } from './day-chart';
import { lastDays, type Stats, StatsQuery } from './stats';

const RANGES = [7, 30, 90];
const TOTALS = ['granted', 'claimed', 'expired'] as const;
const MEASURES = [...TOTALS, 'cancelled'] as const;

export function OverviewView(): ReactNode {
  const { currencies } = useConsole();
  const [currency, setCurrency] = useState(currencies[0] ?? '');
  const [range, setRange] = useState(() => ({ days: 30, variables: lastDays(30) }));
  const query = useQuery(StatsQuery, { variables: range.variables, fetchPolicy: 'cache-and-network' });

  return (
    <>
      <ViewHeader title="Overview" about={`Days are in ${range.variables.timeZone}.`}>
        <Choice
          label="Currency"
          options={currencies}
          value={currency}
          format={formatCode}
          onChange={setCurrency}
        />
        <Choice
          label="Period"
          options={RANGES}
          value={range.days}
          format={(days) => `${days} days`}
          onChange={(days) => setRange({ days, variables: lastDays(days) })}
        />
      </ViewHeader>
      <Loaded query={query}>
        {({ rewardStats }) =>
          rewardStats.map((stats) => stats.currency === currency && <Figures key={currency} stats={stats} />)
        }
      </Loaded>
    </>
  );
}

function Figures({ stats: { outstandingBalance, total, byDay, byType } }: { stats: Stats }): ReactNode {
  return (
    <>
      <dl className="tiles">
        <div className="card">
          <dt>Outstanding balance</dt>
          <dd>{formatNumber(outstandingBalance)}</dd>
          <dd>
            <small>in all wallets now</small>
          </dd>
        </div>
        {TOTALS.map((measure) => (
          <div key={measure} className="card">
            <dt>{formatCode(measure)}</dt>
            <dd>{formatNumber(total[measure].amount)}</dd>
            <dd>
              <small>{formatCount(total[measure].count, 'reward')}</small>
            </dd>
          </div>
        ))}
      </dl>
      <DayChart days={byDay} />
      <section className="card">
        <header>
          <h2>By type</h2>
        </header>
        <Table
          label="By type"
          rows={byType}
          keyOf={({ type }) => type}
          empty="No rewards in this period"
          columns={[
            { title: 'Type', cell: ({ type }) => formatCode(type) },
            ...MEASURES.map((measure) => ({
              title: formatCode(measure),
              numeric: true,
              cell: (row: Stats['byType'][number]) => formatNumber(row[measure].amount),
            })),
          ]}
        />
      </section>
    </>
  );
}
