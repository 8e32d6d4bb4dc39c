const fs = require('node:fs');
const { systemClock } = require('../../../dist/lib/clock');
const { sleep } = require('../../support/until');
const { sum } = require('./statistics');

/** In ms, of all its threads. The scheduler's own count is exact, where /proc/PID/stat has steps of 10 ms. */
function cpuTime(pid) {
  const ofThread = (thread) => parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e6;
  return sum(fs.readdirSync(`/proc/${pid}/task`).map(ofThread));
}

/** The most that it has ever had resident, shared pages included, in millions of bytes. */
function peakMemory(pid) {
  return (/VmHWM:\s*(\d+) kB/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1] * 1024) / 1e6;
}

/** Waits, and tells what each named list of processes took, and the far end: `cpu` in % of a core, `memory` in MB. */
async function observe(processes, seconds) {
  const groups = { ...processes, farEnd: [process.pid] };
  const each = (read) => Object.fromEntries(Object.entries(groups).map(([name, pids]) => [name, sum(pids.map(read))]));
  const before = each(cpuTime);
  const start = systemClock.now();
  await sleep(seconds * 1000);
  const end = systemClock.now();
  const cpu = each(cpuTime);
  for (const name in cpu) cpu[name] = (100 * (cpu[name] - before[name])) / (end - start);
  return { start, end, cpu, memory: each(peakMemory) };
}

module.exports = { observe };
