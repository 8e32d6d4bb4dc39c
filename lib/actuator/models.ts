import type { MitRanges } from '../codec/scaling';
import { AkError } from '../errors';
import type { Firmware, Motor } from './config';
import { type CatalogueRow, type Generation, MODELS, type Source } from './model-table';

export interface ModelData {
  motor: Motor;
  /** Absent for servo firmware, and where no source gives them for this firmware. */
  ranges?: MitRanges;
  /** Absent for `custom`. */
  provenance?: Provenance;
}

export interface Provenance {
  /** The product page that the ratings are from. */
  revision: string;
  /** No page was found for this generation of the model, so the ratings are those of the other one. */
  nearest: boolean;
  torqueConstant?: Source;
  ranges?: Source;
}

const CUSTOM = 'custom';
const RAD_PER_SECOND_PER_RPM = Math.PI / 30;

export const MODEL_NAMES: readonly string[] = [...Object.keys(MODELS), CUSTOM];

function spelling(name: string): string {
  return name.replace(/[\s_\p{Dash}]/gu, '').toLowerCase();
}

const BY_SPELLING = new Map(MODEL_NAMES.map((name) => [spelling(name), name]));

/** The model's name as the table spells it, whatever the case, spaces and dashes. */
export function findModel(name: string): string | undefined {
  return BY_SPELLING.get(spelling(name));
}

/** The MIT ranges that do not depend on the model. */
export function commonRanges(firmware: Firmware): Pick<MitRanges, 'position' | 'kp' | 'kd'> {
  return { position: firmware === 'v3' ? 12.56 : 12.5, kp: 500, kd: 5 };
}

/** In SI units. Each call returns new objects, so the caller may lay its overrides on them. */
export function modelData(name: string, firmware: Firmware): ModelData {
  const canonical = findModel(name);
  if (!canonical) {
    throw new AkError('AK_BAD_CONFIG', `"${name}" is not a known model. Choose one of ${MODEL_NAMES.join(', ')}.`);
  }
  if (canonical === CUSTOM) return { motor: {} };

  const { classic, v3 } = MODELS[canonical];
  const [own, other] = firmware === 'v3' ? [v3, classic] : [classic, v3];
  // Every model has a page for at least one generation.
  const row = (own?.catalogue ?? other?.catalogue) as CatalogueRow;
  const [torqueConstant, ktSource] = outputKt(own ?? other, row) ?? [];
  const data: ModelData = { motor: ratings(row) };
  const provenance: Provenance = { revision: row.revision, nearest: row !== own?.catalogue };
  if (torqueConstant !== undefined) {
    data.motor.torqueConstant = torqueConstant;
    provenance.torqueConstant = ktSource;
  }
  // Ranges are never borrowed from the other generation: a wrong one scales every command.
  if (firmware !== 'servo' && own?.ranges) {
    const [velocity, torque, source] = own.ranges;
    data.ranges = { ...commonRanges(firmware), velocity, torque };
    provenance.ranges = source;
  }
  return { ...data, provenance };
}

function outputKt(generation: Generation | undefined, row: CatalogueRow): Generation['outputKt'] {
  if (generation?.outputKt) return generation.outputKt;
  if (row.rotorKt === undefined) return undefined;
  return [Number((row.rotorKt * row.gearRatio).toPrecision(6)), 'catalogue'];
}

function ratings(row: CatalogueRow): Motor {
  return {
    gearRatio: row.gearRatio,
    polePairs: row.polePairs,
    ratedTorque: row.torque[0],
    peakTorque: row.torque[1],
    ratedCurrent: row.current[0],
    peakCurrent: row.current[1],
    ratedVelocity: row.rpm[0] * RAD_PER_SECOND_PER_RPM,
    noLoadVelocity: row.rpm[1] * RAD_PER_SECOND_PER_RPM,
    voltage: row.voltage,
  };
}
