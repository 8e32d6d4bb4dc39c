// No message here holds a count or a time: one that changes is taken for a new cause.
import type { ActuatorConfig } from '../actuator/config';
import type { Problem } from '../errors';
import type { CanSettings } from '../transport/transport';
import type { Dialect, Evidence, Sighting } from './evidence';

/** What a diagnosis is made from. */
export interface BusFacts {
  settings: CanSettings;
  evidence: Evidence;
  actuators: readonly ActuatorConfig[];
}

const MOST_NAMED = 8;
const UPLOAD_OFF = 'its status upload is not off';
const RLINK = 'no R-link cable is left plugged into it';

export function sightingOf({ canId, firmware }: ActuatorConfig): Sighting {
  return { canId, dialect: firmware === 'mit' ? 'mit' : 'servo' };
}

/** The likeliest reason why nothing is heard from an actuator, on a port that is open. */
export function explainSilence(config: ActuatorConfig, facts: BusFacts): Problem {
  const { evidence } = facts;
  const { canId } = config;
  const misplaced = explainMistake(config, facts);
  if (misplaced) return misplaced;
  if (evidence.startedMute(canId)) return uploadOff(canId, config.openLoop);
  if (wasHeard(config, evidence)) {
    return {
      code: 'went-silent',
      status: 'offline, went quiet',
      message: `Drive ${canId} was heard, and has gone silent. Check its power and its CAN cable.`,
    };
  }
  const [mute] = unclaimedMutes(facts);
  if (mute !== undefined) {
    return {
      code: 'wrong-id',
      status: `offline, ${mute} heard`,
      message:
        `Nothing from ${canId}; a servo or V3 drive at ${mute} announced that it had started, but sends no status frames. ` +
        `If it is this one, set canId to ${mute}${config.firmware === 'mit' ? ` and firmware to ${choices('servo')}` : ''}, ` +
        `and turn its status upload on over the R-link; otherwise check the power and cable of ${canId}.`,
    };
  }
  const hint = firmwareHint(config, facts.settings);
  const others = evidence.drives();
  if (facts.settings.adapter === 'replay' && (others.length > 0 || evidence.busErrors === 0)) {
    const held = others.length > 0 ? describe(others) : 'no drive is heard in it';
    const message = `Nothing from ${canId} in the log; ${held}. Check canId, and that it is the right log.`;
    return { code: 'not-on-bus', status: 'offline, not in log', message };
  }
  if (others.length === 0) return explainEmptyBus(facts, `Nothing from ${canId}`, hint);
  return {
    code: 'not-on-bus',
    status: 'offline, not on bus',
    message:
      `Nothing from ${canId}, though the bus works: ${describe(others)}. ` +
      `Check this drive's id, power, CAN cable and bit rate, and that ${UPLOAD_OFF} and ${RLINK}.${hint}`,
  };
}

/** A drive that is heard, and that the actuator was most likely meant to be. */
export function explainMistake(config: ActuatorConfig, { evidence, actuators }: BusFacts): Problem | undefined {
  const own = sightingOf(config);
  const { canId, dialect } = own;
  const heardAt = evidence.trace(own)?.heardAt ?? -Infinity;
  const other: Sighting = { canId, dialect: dialect === 'mit' ? 'servo' : 'mit' };
  if (evidence.has(canId, other.dialect) && (evidence.trace(other)?.heardAt ?? -Infinity) > heardAt) {
    return wrongFirmware(config);
  }
  if (evidence.startedMute(canId)) return dialect === 'mit' ? wrongFirmware(config) : undefined;
  // One that was there while this drive still spoke is another drive.
  const strangers = evidence
    .drives()
    .filter((drive) => !actuators.some((actuator) => actuator.canId === drive.canId))
    .filter((drive) => (evidence.trace(drive)?.firstHeardAt ?? Infinity) > heardAt + 1000)
    // A MIT drive is first heard when it is first probed, however long it has been there.
    .filter((drive) => heardAt === -Infinity || drive.dialect === 'servo');
  if (strangers.length === 0) return undefined;
  const [first] = strangers;
  const firmware = first.dialect === dialect ? '' : ` and firmware to ${choices(first.dialect)}`;
  const remedy =
    strangers.length === 1 ? `If it is this one, set canId to ${first.canId}${firmware}` : 'Set canId to one of those';
  return {
    code: 'wrong-id',
    status: strangers.length === 1 ? `offline, ${first.canId} heard` : 'offline, wrong id?',
    message: `Nothing from ${canId}; ${describe(strangers)}. ${remedy}; otherwise check the power and cable of ${canId}.`,
  };
}

export function wasHeard(config: ActuatorConfig, evidence: Evidence): boolean {
  return (evidence.trace(sightingOf(config))?.heardAt ?? -Infinity) > -Infinity;
}

/** For a bus on which no drive is heard. `lead` opens the message, and `hint` closes it. */
export function explainEmptyBus({ settings, evidence }: BusFacts, lead: string, hint: string): Problem {
  const { bitrate, channel } = settings;
  if (evidence.isRecent(evidence.foreignAt)) {
    return {
      code: 'not-on-bus',
      status: 'offline, not on bus',
      message:
        `${lead}, though the bus carries other frames, so the adapter works. ` +
        `Check the drive's power, CAN cable and bit rate, and that ${UPLOAD_OFF} and ${RLINK}.${hint}`,
    };
  }
  if (evidence.isRecent(evidence.corruption.lastAt)) {
    return {
      code: 'bus-errors',
      status: 'offline, bit rate?',
      message:
        `${lead}: the bus carries only errors, as it does at the wrong bit rate. The connection is set to ${bitrate} ` +
        'bit/s, and drives come set to 1000000. If they agree, check the termination, and that CAN H and L are not swapped.',
    };
  }
  if (evidence.isRecent(evidence.unacknowledged.lastAt)) {
    return {
      code: 'bus-errors',
      status: 'offline, bus errors',
      message:
        `${lead}: the adapter reports bus errors, because no device takes the frames that it sends. ` +
        `Check the drive's power, the wiring, the termination, and that the drive runs at ${bitrate} bit/s.`,
    };
  }
  if (evidence.isRecent(evidence.noise.confirmedAt)) {
    return {
      code: 'adapter-garbled',
      status: 'offline, garbled',
      message:
        `${lead}: bytes come from ${channel}, but they are not ${settings.adapter} frames. ` +
        'Check the kind of adapter and its baud rate. An R-link is not a CAN adapter: it needs an ak-rlink connection.',
    };
  }
  return {
    code: 'silent',
    status: 'offline, bus silent',
    message:
      `${lead}: the port is open, and the bus is silent. Check the drive's power, the wiring and the 120 Ω termination ` +
      `at each end, that the drive runs at ${bitrate} bit/s, that ${UPLOAD_OFF}, and that ${RLINK}.${hint}`,
  };
}

/** The ids of drives that no actuator is set to, and that announced their start and then sent no status. */
export function unclaimedMutes({ evidence, actuators }: BusFacts): number[] {
  const claimed = (canId: number): boolean => actuators.some((actuator) => actuator.canId === canId);
  return [...evidence.servo.keys()].filter((canId) => !claimed(canId) && evidence.startedMute(canId));
}

export function uploadOff(canId: number, openLoop = false): Problem {
  const remedy = openLoop
    ? ', as openLoop expects. For readings, and limits that watch them, turn its status upload on over the R-link.'
    : '. Turn its status upload on over the R-link, or turn openLoop on to command it blind.';
  return {
    code: 'status-upload-off',
    status: 'offline, no upload',
    message: `Drive ${canId} announced that it had started, but sends no status frames${remedy}`,
  };
}

function wrongFirmware({ canId, firmware }: ActuatorConfig): Problem {
  const [running, dialect] =
    firmware === 'mit'
      ? ['servo firmware (or V3: their status frames are alike)', 'servo' as const]
      : ['MIT firmware', 'mit' as const];
  return {
    code: 'wrong-firmware',
    status: dialect === 'servo' ? 'offline, runs servo' : 'offline, runs MIT',
    message:
      `${canId} is running ${running}, and the actuator is set to ${firmware}. ` +
      `Set its firmware to ${choices(dialect)}, or switch the drive's mode over the R-link.`,
  };
}

function firmwareHint({ firmware }: ActuatorConfig, { listenOnly }: CanSettings): string {
  if (listenOnly) return firmware === 'mit' ? ' A MIT drive speaks only when spoken to, and listenOnly is on.' : '';
  const which = firmware === 'mit' ? 'on another id' : 'with MIT firmware';
  return ` A drive ${which} may be silent until asked: run ak-scan with probe on.`;
}

function choices(dialect: Dialect): string {
  return dialect === 'mit' ? 'mit' : 'servo or v3';
}

/** Such as "a servo drive is at 111" or "MIT drives are at 1, 2". */
function describe(drives: Sighting[]): string {
  const phrase = (dialect: Dialect, label: string, aside: string): string[] => {
    const ids = drives.filter((drive) => drive.dialect === dialect).map(({ canId }) => canId);
    const list = ids.slice(0, MOST_NAMED).join(', ') + (ids.length > MOST_NAMED ? ' and more' : '');
    return ids.length === 0
      ? []
      : [`${ids.length === 1 ? `a ${label} drive is` : `${label} drives are`} at ${list}${aside}`];
  };
  return [...phrase('servo', 'servo', ' (or V3, which looks the same)'), ...phrase('mit', 'MIT', '')].join(', and ');
}
