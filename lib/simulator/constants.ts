import type { Motor } from '../actuator/config';

/** The ratings with every gap filled, and the physical constants that follow from them. At the output shaft. */
export interface MotorConstants extends Required<Motor> {
  /** kg·m² */
  inertia: number;
  /** Coulomb friction, in N·m. */
  friction: number;
  /** N·m·s/rad */
  viscosity: number;
  /** What the full supply voltage would drive through the winding at rest, in A. */
  stallCurrent: number;
  /** ERPM for each rad/s. */
  erpmPerVelocity: number;
}

/** An AK80-9. The last three are fitted to a recording of a real one; docs/simulator.md has the method. */
const REFERENCE = {
  gearRatio: 9,
  polePairs: 21,
  torqueConstant: 0.819,
  peakTorque: 22,
  noLoadVelocity: 59.7,
  voltage: 48,
  inertia: 0.0113,
  friction: 0.22,
  viscosity: 0.002,
};

// Typical of the model table.
const PEAK_OVER_RATED = 2.5;
const RATED_OVER_NO_LOAD = 0.7;
// Below this, the stiffest MIT gain would need a shorter integration step.
const LEAST_INERTIA = 2e-4;

function scaled(value: number | undefined, factor: number): number | undefined {
  return value === undefined ? undefined : value * factor;
}

function quotient(torque: number | undefined, current: number | undefined): number | undefined {
  return current === undefined ? undefined : scaled(torque, 1 / current);
}

/** A custom model may give any of the ratings. The rest follow from those given, or else from the reference. */
function fillRatings(motor: Motor): Required<Motor> {
  const torqueConstant =
    motor.torqueConstant ??
    quotient(motor.ratedTorque, motor.ratedCurrent) ??
    quotient(motor.peakTorque, motor.peakCurrent) ??
    REFERENCE.torqueConstant;
  const givenPeakCurrent = motor.peakCurrent ?? scaled(motor.ratedCurrent, PEAK_OVER_RATED);
  const peakTorque =
    motor.peakTorque ??
    scaled(motor.ratedTorque, PEAK_OVER_RATED) ??
    scaled(givenPeakCurrent, torqueConstant) ??
    REFERENCE.peakTorque;
  const peakCurrent = givenPeakCurrent ?? peakTorque / torqueConstant;
  const noLoadVelocity =
    motor.noLoadVelocity ?? scaled(motor.ratedVelocity, 1 / RATED_OVER_NO_LOAD) ?? REFERENCE.noLoadVelocity;
  return {
    gearRatio: motor.gearRatio ?? REFERENCE.gearRatio,
    polePairs: motor.polePairs ?? REFERENCE.polePairs,
    voltage: motor.voltage ?? REFERENCE.voltage,
    torqueConstant,
    peakTorque,
    peakCurrent,
    noLoadVelocity,
    ratedTorque: motor.ratedTorque ?? peakTorque / PEAK_OVER_RATED,
    ratedCurrent: motor.ratedCurrent ?? peakCurrent / PEAK_OVER_RATED,
    ratedVelocity: Math.min(motor.ratedVelocity ?? noLoadVelocity * RATED_OVER_NO_LOAD, 0.9 * noLoadVelocity),
  };
}

export function motorConstants(motor: Motor): MotorConstants {
  const ratings = fillRatings(motor);
  const { gearRatio, polePairs, peakTorque, peakCurrent, ratedCurrent, ratedVelocity, noLoadVelocity } = ratings;
  const size = peakTorque / REFERENCE.peakTorque;
  const gearing = gearRatio / REFERENCE.gearRatio;
  return {
    ...ratings,
    // A rotor's inertia grows faster than its torque, and the output feels it times the square of the ratio.
    inertia: Math.max(LEAST_INERTIA, REFERENCE.inertia * (size / gearing) ** 1.5 * gearing ** 2),
    friction: REFERENCE.friction * size,
    viscosity: (REFERENCE.viscosity * size * REFERENCE.noLoadVelocity) / noLoadVelocity,
    // Enough for the peak current at low speed, and for the rated current, with a margin, at the rated speed.
    stallCurrent: Math.max(2 * peakCurrent, (1.25 * ratedCurrent) / (1 - ratedVelocity / noLoadVelocity)),
    erpmPerVelocity: (30 / Math.PI) * gearRatio * polePairs,
  };
}
