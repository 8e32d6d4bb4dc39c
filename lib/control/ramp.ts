import { clamp } from '../actuator/quantity';
import type { MoveSpeed } from '../actuator/setpoint';

export interface Point {
  position: number;
  velocity: number;
}

/** One step of `seconds` toward `target` on a trapezoid of speed. The target may change between steps. */
export function stepRamp(from: Point, target: number, speed: MoveSpeed, seconds: number): Point {
  const distance = target - from.position;
  const change = speed.acceleration * seconds;
  if (Math.abs(distance) <= change * seconds && Math.abs(from.velocity) <= 2 * change) {
    return { position: target, velocity: 0 };
  }
  // The speed from which whole steps of `change` end exactly on the target.
  const stoppable = Math.sqrt(2 * speed.acceleration * Math.abs(distance) + change ** 2 / 4) - change / 2;
  const wanted = Math.sign(distance) * Math.min(speed.velocity, stoppable);
  const velocity = from.velocity + clamp(wanted - from.velocity, -change, change);
  return { position: from.position + velocity * seconds, velocity };
}
