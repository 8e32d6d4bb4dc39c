const { median, sum } = require('./statistics');

// A target judges the median of ours, given the median of the baseline.
const atMost = (limit, unit) => ({ text: `≤ ${limit} ${unit}`, met: (ours) => ours <= limit });
const timesBaseline = (factor) => ({ text: `≤ ${factor}×`, met: (ours, baseline) => ours <= factor * baseline });

const memoryRow = (name, rounds) => ({
  measure: `${name}: the link's memory`,
  unit: 'MB',
  ours: rounds.map(({ memory }) => memory.link),
  target: atMost(70, 'MB'),
});

const number = (value) => (Math.abs(value) >= 100 ? value.toFixed(0) : String(Number(value.toPrecision(3))));

function withSpread(values, unit) {
  const spread = values.length > 1 ? ` (${number(Math.min(...values))}–${number(Math.max(...values))})` : '';
  return `${number(median(values))} ${unit}${spread}`;
}

/** Losses are added up over the rounds, since a median would hide one. */
function lossCells({ measure, losses }) {
  const [lost, sent] = ['lost', 'sent'].map((key) => sum(losses.map((round) => round[key])));
  return [measure, `${lost} of ${sent}`, '', '', 'none', lost === 0 && sent > 0 ? 'met' : '**missed**'];
}

function figureCells({ measure, unit, ours, baseline: [name, theirs] = [], target }) {
  const [mine, baseline] = [median(ours), theirs && median(theirs)];
  return [
    measure,
    withSpread(ours, unit),
    theirs ? `${name}: ${withSpread(theirs, unit)}` : '',
    theirs ? `${Number((mine / baseline).toPrecision(2))}×` : '',
    target?.text ?? '',
    target ? (target.met(mine, baseline) ? 'met' : '**missed**') : '',
  ];
}

/** A row is `{measure, unit, ours, baseline?: [name, values], target?}`, with a value per round, or `{measure, losses}`. */
function markdownTable(rows) {
  const heading = ['Measure', 'Ours', 'Baseline', 'Ratio', 'Target', 'Result'];
  const body = rows.map((row) => (row.losses ? lossCells(row) : figureCells(row)));
  return [heading, heading.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

module.exports = { atMost, timesBaseline, memoryRow, markdownTable };
