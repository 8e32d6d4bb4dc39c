import { type Firmware, FIRMWARES } from '../actuator/config';
import { findModel, modelData } from '../actuator/models';
import { AkError } from '../errors';
import type { DriveSettings } from './firmware';
import type { SerialDriveSettings } from './serial/drive';

const DEFAULT_MODEL = 'AK80-9';

interface Option {
  firmwares: readonly Firmware[];
  /** Absent for an option that takes no value. */
  range?: readonly [min: number, max: number];
  settings(value: number): Partial<DriveSettings>;
}

const OPTIONS: Readonly<Record<string, Option>> = {
  position: {
    firmwares: FIRMWARES,
    range: [-36_000, 36_000],
    settings: (deg) => ({ position: (deg * Math.PI) / 180 }),
  },
  timeout: { firmwares: FIRMWARES, range: [0, 60_000], settings: (timeout) => ({ timeout }) },
  'status-rate': { firmwares: ['servo', 'v3'], range: [0, 2000], settings: (statusRate) => ({ statusRate }) },
  'single-turn': { firmwares: ['servo', 'v3'], settings: () => ({ singleTurn: true }) },
  query: { firmwares: ['v3'], settings: () => ({ query: true }) },
  'old-replies': { firmwares: ['mit'], settings: () => ({ replyId: 0, replyLength: 6 }) },
  'zero-silence': { firmwares: ['mit'], range: [0, 60_000], settings: (zeroSilence) => ({ zeroSilence }) },
};

type Refuse = (why: string) => never;

function refusing(argument: string): Refuse {
  return (why) => {
    throw new AkError('AK_BAD_CONFIG', `${argument}: ${why}.`);
  };
}

function readFirmware(text: string, refuse: Refuse): Firmware {
  return (
    FIRMWARES.find((name) => name === text.toLowerCase()) ??
    refuse(`the firmware must be one of ${FIRMWARES.join(', ')}`)
  );
}

/** Reads `FIRMWARE[:MODEL]`. */
export function parseRlinkSpec(spec: string): SerialDriveSettings {
  const refuse = refusing(`--rlink ${spec}`);
  const [firmwareName, model = DEFAULT_MODEL, ...extra] = spec.split(':').map((part) => part.trim());
  if (extra.length > 0) refuse('write FIRMWARE or FIRMWARE:MODEL');
  const firmware = readFirmware(firmwareName, refuse);
  return { firmware, motor: modelData(model, firmware).motor, model: findModel(model) };
}

/** Reads `ID[:MODEL[:FIRMWARE[:OPTION,…]]]`, such as `1:AK80-9:servo:status-rate=0`. */
export function parseDriveSpec(spec: string): DriveSettings {
  const refuse = refusing(`--drive ${spec}`);
  const [id, model = DEFAULT_MODEL, firmwareName = 'servo', options, ...extra] = spec
    .split(':')
    .map((part) => part.trim());
  if (extra.length > 0) refuse('write ID:MODEL:FIRMWARE:OPTIONS, with commas between the options');
  if (!/^(\d+|0x[\da-f]+)$/i.test(id) || Number(id) > 254) refuse('the id must be a whole number from 0 to 254');
  const firmware = readFirmware(firmwareName, refuse);
  const { motor, ranges } = modelData(model, firmware);
  if (firmware === 'mit' && !ranges) refuse(`no MIT ranges are known for ${model}; choose another model or firmware`);

  const settings: DriveSettings = { canId: Number(id), firmware, motor, ranges };
  const offered = Object.keys(OPTIONS).filter((name) => OPTIONS[name].firmwares.includes(firmware));
  for (const option of options?.split(',') ?? []) {
    const [name, ...values] = option.split('=').map((part) => part.trim());
    if (!offered.includes(name)) refuse(`a ${firmware} drive has no option "${name}", only ${offered.join(', ')}`);
    const { range } = OPTIONS[name];
    const value = values.length === 1 && /^-?\d+(\.\d+)?$/.test(values[0]) ? Number(values[0]) : NaN;
    if (!range && values.length > 0) refuse(`${name} takes no value`);
    if (range && !(value >= range[0] && value <= range[1])) refuse(`${name} takes a number from ${range.join(' to ')}`);
    Object.assign(settings, OPTIONS[name].settings(value));
  }
  return settings;
}
