import type { ActuatorConfig } from '../actuator/config';
import { MODELS } from '../actuator/model-table';
import type { Problem } from '../errors';

/** Speed ranges of earlier AK80-6 and AK80-9 firmware, in rad/s, from DFKI's mini-cheetah-tmotor-python-can. */
const EARLIER_RANGES = [22.5, 25.64, 38.2];
const POLE_PAIRS = [14, 21];
/** A known value this near to the measured one fits. */
const TOLERANCE = 0.04;

/** `ratio` is the reported speed over the slope of position. */
export function wrongSpeedScale(config: ActuatorConfig, ratio: number): Problem {
  const advice = config.firmware === 'mit' ? rangeAdvice(config, ratio) : gearingAdvice(config, ratio);
  return {
    code: 'speed-mismatch',
    message:
      `Its reported speed is ${Number(ratio.toPrecision(2))} times the slope of its position, so the model or a range ` +
      `is wrong, and speed commands and limits are off by as much. ${advice}`,
  };
}

function rangeAdvice({ ranges }: ActuatorConfig, ratio: number): string {
  const set = ranges?.velocity ?? NaN;
  const byModel = Object.entries(MODELS).map(([name, { classic }]) => ({ name, value: classic?.ranges?.[0] ?? NaN }));
  const measured = set / ratio;
  const fit = nearest(measured, [...EARLIER_RANGES, ...byModel.map(({ value }) => value)]);
  const value = fit ?? Number(measured.toPrecision(3));
  const models = byModel.filter((model) => fits(model.value, measured)).map(({ name }) => name);
  return `Set velocityRange to ${fit ? '' : 'about '}${value} rad/s instead of ${set}${orModels(models)}.`;
}

function gearingAdvice({ motor: { polePairs = NaN, gearRatio = NaN } }: ActuatorConfig, ratio: number): string {
  const measured = polePairs * gearRatio * ratio;
  const models = Object.entries(MODELS).flatMap(([name, { classic, v3 }]) => {
    const row = classic?.catalogue ?? v3?.catalogue;
    return row && fits(row.polePairs * row.gearRatio, measured) ? [name] : [];
  });
  const pairs = nearest(measured / gearRatio, POLE_PAIRS);
  const remedy = pairs
    ? `Set polePairs to ${pairs} instead of ${polePairs}`
    : `Make polePairs × gearRatio about ${Math.round(measured)} instead of ${polePairs * gearRatio}`;
  return `${remedy}${orModels(models)}.`;
}

function fits(known: number, measured: number): boolean {
  return Math.abs(known / measured - 1) <= TOLERANCE;
}

function nearest(measured: number, known: number[]): number | undefined {
  const distance = (value: number): number => Math.abs(value - measured);
  return known.filter((value) => fits(value, measured)).sort((a, b) => distance(a) - distance(b))[0];
}

function orModels(models: string[]): string {
  return models.length === 0 ? '' : `, or choose a model that fits: ${models.join(', ')}`;
}
