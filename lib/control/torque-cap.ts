import type { MitOutput } from '../actuator/setpoint';

/**
 * Lowers the gains until the drive would produce at most `max`, at the measured position, and both at the measured
 * speed and if the shaft were suddenly blocked. The spring gives way before the damping does, since a joint with less
 * damping rings. Returns the same object when nothing had to change.
 */
export function capTorque(output: MitOutput, position: number, velocity: number, max: number): MitOutput {
  const moving = output.kd * (output.velocity - velocity) + output.torque;
  const blocked = output.kd * output.velocity + output.torque;
  const error = output.position - position;
  const spring = output.kp * error;
  if (Math.abs(spring + moving) <= max && Math.abs(spring + blocked) <= max) return output;

  const scale = Math.min(1, max / Math.max(Math.abs(moving), Math.abs(blocked)));
  const direction = Math.sign(error);
  const room = Math.max(0, max - scale * Math.max(direction * moving, direction * blocked));
  const kp = Math.abs(spring) > room ? room / Math.abs(error) : output.kp;
  return { ...output, kp, kd: output.kd * scale, torque: output.torque * scale };
}
