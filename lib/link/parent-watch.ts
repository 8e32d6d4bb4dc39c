import { openSync, readSync } from 'node:fs';
import { Alarm } from '../alarm';
import type { Clock } from '../clock';
import type { Link } from './link';

/** In ms. Every other look shares the wake-up of setpoints at the default rate. */
const PERIOD = 5;
/** From proc(5): the fields of `stat` after the name, and the bits that say that the process is ending. */
const FLAGS = { index: 6, exiting: 0x4 };
const PENDING_SIGNALS = { index: 28, kill: 0x100 };

/**
 * Linux frees a dead process's memory before it closes its pipes, which for Node-RED takes tens of milliseconds.
 * So while a motor is being commanded, this looks at the parent itself. Elsewhere it does nothing.
 */
export function watchParent(link: Link, clock: Clock, dying: () => void): void {
  const buffer = Buffer.alloc(1024);
  let stat: number;
  try {
    stat = openSync(`/proc/${process.ppid}/stat`, 'r');
  } catch {
    return;
  }

  function isDying(): boolean {
    try {
      const text = buffer.toString('latin1', 0, readSync(stat, buffer, 0, buffer.length, 0));
      const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
      const [flags, pending] = [Number(fields[FLAGS.index]), Number(fields[PENDING_SIGNALS.index])];
      return Boolean(flags & FLAGS.exiting || pending & PENDING_SIGNALS.kill);
    } catch {
      // The pipe will tell.
      return false;
    }
  }

  function lookSoon(): void {
    const commanding = [...link.supervisors.values()].some((supervisor) => supervisor.commanding);
    if (commanding) alarm.by((Math.floor(clock.now() / PERIOD) + 1) * PERIOD);
  }

  const alarm = new Alarm(clock, () => (isDying() ? dying() : lookSoon()));
  link.on('sample', (_supervisor, _timestamp, changed) => changed && lookSoon());
}
