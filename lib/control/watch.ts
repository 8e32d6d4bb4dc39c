import type { ActuatorConfig } from '../actuator/config';
import { DEGREE, formatQuantity, type Kind } from '../actuator/quantity';
import type { Fault, Reading } from '../actuator/sample';
import type { Feedback } from './feedback';
import { loadShare } from './load';

/** A limit on a magnitude is crossed once a reading has been over `factor` × limit + `margin` for `ms`. */
const SPEED_THRESHOLDS = [
  { kind: 'velocity', limit: 'maxVelocity', code: 'over-speed', factor: 1.1, margin: 0.2, ms: 300 },
  { kind: 'velocity', limit: 'maxVelocity', code: 'over-speed', factor: 1.5, margin: 0.5, ms: 50 },
] as const;
const EFFORT_THRESHOLDS = [
  { kind: 'current', limit: 'maxCurrent', code: 'over-current', factor: 1.1, margin: 0.2, ms: 100 },
  { kind: 'torque', limit: 'maxTorque', code: 'over-torque', factor: 1.15, margin: 0.1, ms: 100 },
] as const;

type Threshold = (typeof SPEED_THRESHOLDS | typeof EFFORT_THRESHOLDS)[number];

const POSITION_TOLERANCE = 2 * DEGREE;
/** How far below `maxTemperature` the drive has to cool before a reset, in °C. */
const TEMPERATURE_HYSTERESIS = 10;
/** The time constant of the mean square of the load, in ms. */
const LOAD_WINDOW = 20_000;
/** As mean squares of load over rating: the second is 90 % of the rating. */
const OVERLOAD = 1.02;
const LOAD_FOR_RESET = 0.81;

/** Holds a drive's readings against its limits. */
export class Watch {
  private readonly overSince = new Map<Threshold, number>();
  /** The nearest that the shaft has been to its position limits from outside, since it was last limp. */
  private leastOutside = Infinity;
  private loadAt?: number;
  /** It has reached `maxTemperature` and not cooled since, whatever it tripped on first. */
  private overheated = false;

  /** `load` is the mean square of the load over its rating. */
  constructor(
    private readonly config: ActuatorConfig,
    private readonly feedback: Feedback,
    public load = 0,
  ) {}

  /** Speed, effort and position count only while `driving`: a limp shaft may be turned anywhere by hand. */
  check(reading: Reading, driving: boolean, now: number): Fault | undefined {
    this.addLoad(reading, now);
    const heat = this.temperature(reading, 0);
    this.overheated = Boolean(heat ?? (this.overheated && this.temperature(reading, TEMPERATURE_HYSTERESIS)));
    const fault = reading.fault ?? heat;
    if (!driving) {
      this.startAfresh();
      return fault;
    }
    // Those that end a hold come first: a shaft that is held outside its limits is at fault with every reading.
    const strain = fault ?? this.magnitudes(EFFORT_THRESHOLDS, reading, now) ?? this.overload();
    return strain ?? this.position() ?? this.magnitudes(SPEED_THRESHOLDS, reading, now);
  }

  /** Takes the shaft as it is now, so that one which is outside its limits can be brought back in. */
  startAfresh(): void {
    this.overSince.clear();
    this.leastOutside = this.outside();
  }

  /** Why the trip cannot be reset yet, if it cannot. */
  obstacleToReset(trip: Fault, now: number): string | undefined {
    const { reading } = this.feedback;
    // A tripped drive that cannot be heard has been released, and rests.
    if (!reading) this.addLoad({}, now);
    if (reading?.fault) return `the drive still reports ${reading.fault.code}. ${reading.fault.message}`;
    const wasHot = this.overheated || trip.code.endsWith('over-temperature');
    if (wasHot && !reading) return 'it was too hot, and gives no temperature now; restore its feedback first';
    if (reading && wasHot && this.temperature(reading, TEMPERATURE_HYSTERESIS)) {
      const cool = this.config.limits.maxTemperature - TEMPERATURE_HYSTERESIS;
      return `it is at ${hottest(reading)} °C; let it cool below ${cool} °C`;
    }
    if (trip.code === 'overload' && this.load > LOAD_FOR_RESET) {
      return `it needs ${Math.ceil((LOAD_WINDOW / 1000) * Math.log(this.load / LOAD_FOR_RESET))} s more of rest`;
    }
    return undefined;
  }

  private show(value: number, kind: Kind): string {
    return formatQuantity(value, kind, this.config.units);
  }

  private temperature(reading: Reading, margin: number): Fault | undefined {
    const { maxTemperature } = this.config.limits;
    if (hottest(reading) < maxTemperature - margin) return undefined;
    const message = `${hottest(reading)} °C reached maxTemperature (${maxTemperature} °C). Let it cool, and reduce the load.`;
    return { code: 'over-temperature', message };
  }

  private outside(): number {
    const { minPosition = -Infinity, maxPosition = Infinity } = this.config.limits;
    const { position } = this.feedback;
    return position === undefined ? 0 : Math.max(0, position - maxPosition, minPosition - position);
  }

  private position(): Fault | undefined {
    const outside = this.outside();
    this.leastOutside = Math.min(this.leastOutside, outside);
    if (outside <= this.leastOutside + POSITION_TOLERANCE) return undefined;
    const position = this.feedback.position ?? 0;
    const limit = position > (this.config.limits.maxPosition ?? Infinity) ? 'maxPosition' : 'minPosition';
    const where = `${this.show(position, 'position')} is ${this.show(outside, 'position')} past ${limit}`;
    return { code: 'position-limit', message: `Position ${where}. After a reset, move back inside.` };
  }

  private magnitudes(thresholds: readonly Threshold[], reading: Reading, now: number): Fault | undefined {
    for (const threshold of thresholds) {
      const { kind, limit, code, factor, margin, ms } = threshold;
      const value = Math.abs(kind === 'velocity' ? this.feedback.velocity : (reading[kind] ?? 0));
      const max = this.config.limits[limit] ?? Infinity;
      const since = value > max * factor + margin ? Math.min(this.overSince.get(threshold) ?? now, now) : Infinity;
      this.overSince.set(threshold, since);
      if (now - since < ms) continue;
      const cause = `The ${kind} of ${this.show(value, kind)} passed ${limit} (${this.show(max, kind)}).`;
      return { code, message: `${cause} Check the load, and command less or raise the limit.` };
    }
    return undefined;
  }

  private addLoad(reading: Reading, now: number): void {
    const share = loadShare(reading, this.config.motor);
    const elapsed = now - (this.loadAt ?? now);
    this.loadAt = now;
    this.load += (share * share - this.load) * (1 - Math.exp(-elapsed / LOAD_WINDOW));
  }

  private overload(): Fault | undefined {
    if (this.load <= OVERLOAD) return undefined;
    return {
      code: 'overload',
      message: 'The load has averaged more than the continuous rating over about 20 s. Lighten it, or pause more.',
    };
  }
}

function hottest({ temperature = -Infinity, motorTemperature = -Infinity }: Reading): number {
  return Math.max(temperature, motorTemperature);
}
