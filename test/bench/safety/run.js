// Measures the figures of docs/safety.md, and prints its tables. Linux only. A whole run takes about 16 minutes.
//   npm run bench:safety -- [part...] [--trials N] [--deploys N] [--minutes N] [--seconds N]
const os = require('node:os');
const { parseArgs } = require('node:util');
const endurance = require('./endurance');
const { LATENCIES } = require('./latency');

const number = { type: 'string' };
const { values, positionals } = parseArgs({
  options: { trials: number, deploys: number, minutes: number, seconds: number },
  allowPositionals: true,
});

const FOOTPRINTS = {
  deploys: () => endurance.deploys(Number(values.deploys ?? 200)),
  soak: () => endurance.soak(Number(values.minutes ?? 10)),
  commands: () => endurance.flood(Number(values.seconds ?? 20)),
};
const PARTS = [...Object.keys(LATENCIES), ...Object.keys(FOOTPRINTS)];

const chosen = (table) => Object.keys(table).filter((part) => positionals.length === 0 || positionals.includes(part));
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function heading(...cells) {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
}

async function printLatencies(parts) {
  heading('First stop frame after', 'Trials', 'Median', 'Worst', 'Aim');
  for (const part of parts) {
    const { title, trials, times, target, judged } = LATENCIES[part];
    const sorted = (await times(Number(values.trials ?? trials))).sort((a, b) => a - b);
    const middle = (sorted.length - 1) / 2;
    const figures = { median: (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2, worst: sorted.at(-1) };
    const aim = target ? `${judged} ${target} ms${figures[judged] > target ? ', missed' : ''}` : 'none';
    row(title, sorted.length, `${figures.median.toFixed(1)} ms`, `${figures.worst.toFixed(1)} ms`, aim);
  }
}

async function printFootprints(parts) {
  const memory = ["Node-RED's heap (MB)", 'Its resident memory (MB)', "The link's (MB)"];
  heading('Run', ...memory, "Node-RED's descriptors", "The link's", 'Link processes');
  for (const part of parts) {
    const { title, points } = await FOOTPRINTS[part]();
    const change = (key) => points.map((point) => point[key].toFixed(key === 'heap' ? 1 : 0)).join(' → ');
    row(title, ...['heap', 'memory', 'linkMemory', 'descriptors', 'linkDescriptors', 'links'].map(change));
  }
}

async function main() {
  const unknown = positionals.find((part) => !PARTS.includes(part));
  if (unknown) throw new Error(`There is no part "${unknown}". Choose from ${PARTS.join(', ')}.`);
  for (const [name, value] of Object.entries(values)) {
    if (!(Number(value) > 0)) throw new Error(`--${name} must be a number above 0, not "${value}".`);
  }
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0].model.trim()}, Node.js ${process.versions.node}`;
  console.log(`${machine}, load average ${os.loadavg()[0].toFixed(1)} at the start.`);
  if (chosen(LATENCIES).length > 0) await printLatencies(chosen(LATENCIES));
  if (chosen(FOOTPRINTS).length > 0) await printFootprints(chosen(FOOTPRINTS));
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
