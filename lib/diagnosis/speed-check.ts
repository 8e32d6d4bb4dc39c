import { DEGREE } from '../actuator/quantity';
import type { Reading } from '../actuator/sample';

/** In ms. */
const WINDOW = 250;
const WINDOWS = 6;
/** Readings farther apart than this, on average, can miss a whole start or stop, and the same one each time. */
const LONGEST_INTERVAL = 45;
/** Below these, in rad/s and rad, the fields are too coarse to compare. */
const LEAST_SPEED = 0.5;
const LEAST_TRAVEL = 3 * DEGREE;
/** With more than this between readings, in rad, whole turns could pass unseen in a position that folds. */
const LONGEST_STEP = Math.PI / 2;
/** As ratios: how far from 1 is wrong, and how closely the windows have to agree. */
const WRONG = 1.1;
const AGREEMENT = 1.08;

interface Window {
  start: number;
  /** Positive in the direction of the reported speed. */
  travel: number;
  readings: number;
  speedSum: number;
  least: number;
  most: number;
  usable: boolean;
}

function windowAt(start: number): Window {
  return { start, travel: 0, readings: 0, speedSum: 0, least: Infinity, most: -Infinity, usable: true };
}

/**
 * Compares a drive's reported speed with the slope of its position, over stretches of steady motion. Readings that
 * come late or in bursts make one window long and the next short, so only a run of windows that agree counts.
 */
export class SpeedCheck {
  private window = windowAt(-Infinity);
  private position = NaN;
  private ratios: number[] = [];

  /** `time` is in ms. Returns reported speed over true speed, whenever the evidence says that it is not 1. */
  heard({ position = NaN, velocity = NaN, saturated }: Reading, time: number): number | undefined {
    const { window } = this;
    const step = (position - this.position) * Math.sign(velocity);
    this.position = saturated ? NaN : position;
    // A step backward is a wrap or a new origin.
    window.usable &&= !saturated && step > -DEGREE;
    window.travel += step;
    window.readings += 1;
    window.speedSum += velocity;
    window.least = Math.min(window.least, velocity);
    window.most = Math.max(window.most, velocity);
    if (time >= window.start && time - window.start < WINDOW) return undefined;
    this.window = windowAt(time);
    const ratio = ratioOf(window, (time - window.start) / 1000);
    return ratio === undefined ? undefined : this.judge(ratio);
  }

  private judge(ratio: number): number | undefined {
    const ratios = (this.ratios = [...this.ratios.slice(1 - WINDOWS), ratio]);
    const mean = ratios.reduce((sum, each) => sum + each) / ratios.length;
    const within = (a: number, b: number, factor: number): boolean => a < b * factor && b < a * factor;
    const steady = ratios.length === WINDOWS && ratios.every((each) => within(each, mean, AGREEMENT));
    return steady && !within(mean, 1, WRONG) ? mean : undefined;
  }
}

function ratioOf({ usable, travel, readings, speedSum, least, most }: Window, seconds: number): number | undefined {
  const speed = Math.abs(speedSum) / readings;
  const steady = speed >= LEAST_SPEED && most - least <= speed / 2;
  const fine = seconds > 0 && travel >= LEAST_TRAVEL && (speed * seconds) / readings <= LONGEST_STEP;
  const frequent = (1000 * seconds) / readings <= LONGEST_INTERVAL;
  return usable && steady && fine && frequent ? (speed * seconds) / travel : undefined;
}
