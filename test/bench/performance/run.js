// Prints the table of docs/performance.md, which also gives the method.
const os = require('node:os');
const { parseArgs } = require('node:util');
const { markdownTable } = require('./table');
const { Trial } = require('./trial');

/** Each has its `contenders`, which take turns for some `rounds`, a `share` of --seconds, and makes `rows` of the results. */
const PARTS = {
  rhythm: require('./rhythm'),
  latency: require('./latency'),
  'full-bus': require('./full-bus'),
  'every-sample': require('./every-sample'),
  'both-ways': require('./both-ways'),
  scale: require('./scale'),
  idle: require('./idle'),
  flood: require('./flood'),
};
const USAGE = `Usage: npm run bench -- [--rounds N] [--seconds N] [${Object.keys(PARTS).join('] [')}]`;

function readOptions() {
  const options = { rounds: { type: 'string' }, seconds: { type: 'string', default: '5' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const [rounds, seconds] = [values.rounds && Number(values.rounds), Number(values.seconds)];
  const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`There is no part "${unknown}". ${USAGE}`);
  if (rounds !== undefined && !(Number.isInteger(rounds) && rounds > 0)) throw new Error('--rounds must be 1 or more');
  if (!(seconds >= 1 && seconds <= 600)) throw new Error('--seconds must be from 1 to 600');
  if (process.platform !== 'linux') throw new Error('The benchmark reads /proc, so it needs Linux');
  return { names: positionals.length > 0 ? positionals : Object.keys(PARTS), rounds, seconds };
}

let trial;

async function runPart(name, options) {
  const { contenders, rounds, share = 1 } = PARTS[name];
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((contender) => [contender, []]));
  for (let round = 0; round < (options.rounds ?? rounds); round++) {
    // A different one goes first each round, so that none always follows the same.
    for (const contender of names.map((_, index) => names[(index + round) % names.length])) {
      process.stderr.write(`${name}, round ${round + 1}: ${contender}\n`);
      trial = new Trial(options.seconds * share);
      try {
        results[contender].push(await contenders[contender](trial));
      } finally {
        await trial.end();
      }
    }
  }
  return results;
}

function conditions({ seconds }, load, farEnd) {
  const cpus = os.cpus();
  const nodeRed = require('node-red/package.json').version;
  return (
    `${cpus.length} cores of ${cpus[0].model.trim()} (${os.arch()}), ${Math.round(os.totalmem() / 2 ** 30)} GiB, ` +
    `Linux ${/^[\d.]+/.exec(os.release())}, Node ${process.versions.node}, Node-RED ${nodeRed}. ` +
    `Load average before the run: ${load.toFixed(2)}. \`--seconds ${seconds}\`. ` +
    `The far end used at most ${Math.ceil(farEnd)} % of a core.`
  );
}

async function main() {
  const options = readOptions();
  const [load] = os.loadavg();
  const rows = [];
  let farEnd = 0;
  for (const name of options.names) {
    const results = await runPart(name, options);
    rows.push(...PARTS[name].rows(results));
    for (const { cpu } of Object.values(results).flat()) farEnd = Math.max(farEnd, cpu.farEnd);
  }
  console.log(`\n${markdownTable(rows)}\n\n${conditions(options, load, farEnd)}`);
}

process.once('SIGINT', () => void Promise.resolve(trial?.end()).finally(() => process.exit(130)));
main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
