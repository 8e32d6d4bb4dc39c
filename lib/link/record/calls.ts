import type { Units } from '../../actuator/config';
import { Alarm } from '../../alarm';
import { sleep } from '../../clock';
import type { Supervisor } from '../../control/supervisor';
import { AkError } from '../../errors';
import { candumpLine } from '../../files/candump';
import { nameCell, telemetryRow } from '../../files/telemetry-csv';
import { CanConnection, type FrameTap } from '../can-connection';
import type { Link } from '../link';
import type { Handler } from '../protocol';

/** `start` is on the monotonic clock. */
export type Capture = { what: 'frames' } | { what: 'telemetry'; ids: string[]; units: Units; start: number };

export interface Batch {
  lines: string[];
  /** Of all the lines so far. A batch that Node-RED is too busy to take is lost, and this shows how many lines were. */
  total: number;
  /** No later row of telemetry has an earlier time than this, in s. */
  upTo: number;
}

export interface RecordCalls {
  /** Reports batches until `endCapture` or the link's close, and answers with the last. It touches no disk. */
  capture: Handler<Capture & { key: number }, Batch, Batch>;
  /** With `afterStops`, it first lets the actuators that are stopping finish. */
  endCapture: Handler<{ key: number; afterStops: boolean }, void>;
}

/** In ms. */
const BATCH_PERIOD = 50;
/** Without rows too, since those of other links wait for this one's. */
const QUIET_PERIOD = 200;
const LONGEST_STOP = 2500;
/** In lines. */
const LONGEST_BATCH = 2000;

type Tap = (add: (line: string) => void) => () => void;

export function recordCalls(link: Link): RecordCalls {
  const ends = new Map<number, () => void>();
  // After the motors have stopped, so that the recording holds their stop.
  link.beforeClose.add(() => Promise.resolve(ends.forEach((end) => end())));

  return {
    capture: (capture, { progress }) =>
      new Promise((resolve) => {
        let lines: string[] = [];
        let total = 0;
        const flush = (): void => {
          alarm.clear();
          const now = link.clock.now();
          progress({ lines, total, upTo: capture.what === 'telemetry' ? (now - capture.start) / 1000 : Infinity });
          lines = [];
          if (capture.what === 'telemetry') alarm.by(now + QUIET_PERIOD);
        };
        const alarm = new Alarm(link.clock, flush);
        if (capture.what === 'telemetry') alarm.by(link.clock.now() + QUIET_PERIOD);
        const tap = capture.what === 'frames' ? tapFrames(link) : tapSamples(link, capture);
        const untap = tap((line) => {
          total += 1;
          const count = lines.push(line);
          if (count === 1) alarm.by(link.clock.now() + BATCH_PERIOD);
          else if (count === LONGEST_BATCH) alarm.by(link.clock.now());
        });
        ends.set(capture.key, () => {
          ends.delete(capture.key);
          untap();
          alarm.clear();
          resolve({ lines, total, upTo: Infinity });
        });
      }),
    async endCapture({ key, afterStops }) {
      if (afterStops) await stopsDone(link);
      ends.get(key)?.();
    },
  };
}

async function stopsDone({ supervisors, clock }: Link): Promise<void> {
  // A deploy takes them off the link's list as it stops them.
  const all = [...supervisors.values()];
  const deadline = clock.now() + LONGEST_STOP;
  do await sleep(clock, BATCH_PERIOD);
  while (clock.now() < deadline && all.some(({ state }) => state === 'stopping'));
}

function tapFrames({ connection, reporter }: Link): Tap {
  if (!(connection instanceof CanConnection))
    throw new AkError('AK_UNSUPPORTED', 'only a CAN bus has frames to record');
  const { adapter, channel } = connection.settings;
  const name = adapter === 'socketcan' ? channel : 'can0';
  return (add) => {
    const tap: FrameTap = (frame, timestamp = reporter.timestamp()) => add(candumpLine(frame, timestamp, name));
    connection.taps.add(tap);
    return () => connection.taps.delete(tap);
  };
}

function tapSamples(link: Link, { ids, units, start }: Extract<Capture, { what: 'telemetry' }>): Tap {
  return (add) => {
    const tap = (supervisor: Supervisor, timestamp: number): void => {
      const { id, name } = supervisor.config;
      if (!ids.includes(id)) return;
      add(telemetryRow(supervisor.sample(timestamp), link.clock.now() - start, nameCell(name), units));
    };
    // A drive that is silent from the start would otherwise never be mentioned.
    for (const supervisor of link.supervisors.values()) {
      if (supervisor.status().problem) tap(supervisor, link.reporter.timestamp());
    }
    link.on('sample', tap);
    return () => link.off('sample', tap);
  };
}
