import type { ActuatorConfig } from '../actuator/config';
import type { Reading } from '../actuator/sample';
import type { MitOutput } from '../actuator/setpoint';
import type { SerialCommand } from '../codec/serial';

/** What a model's firmware divides the torque field by to get amperes, where that is known to differ from its Kt. */
const FIRMWARE_DIVISORS: Readonly<Record<string, number | undefined>> = { 'AKA60-6': 0.2997 };

/**
 * A V3 MIT command. The manual calls its torque field amperes, and the firmware treats it as N·m. The smaller of the
 * two numbers is sent, so that the wrong guess gives less torque than was asked, and never more.
 *
 * The torque cap has counted on the whole of that torque, which may be all that holds a stiff spring back. So the
 * command is scaled down until it keeps to `maxTorque` with the least torque that the field could give, too.
 */
export function mitCommand(
  output: MitOutput,
  { model, motor, limits }: ActuatorConfig,
  latest?: Reading,
): SerialCommand {
  const { position, velocity, torque, kp, kd } = output;
  const constant = motor.torqueConstant ?? 1;
  const perUnit = [constant, constant / (FIRMWARE_DIVISORS[model] ?? constant)];
  const effort = torque / Math.max(1, ...perUnit);

  const blocked = kp * (position - (latest?.position ?? position)) + kd * velocity + effort * Math.min(1, ...perUnit);
  const moving = blocked - kd * (latest?.velocity ?? 0);
  const most = Math.max(Math.abs(blocked), Math.abs(moving));
  const { maxTorque = Infinity } = limits;
  const scale = torque !== 0 && most > maxTorque ? maxTorque / most : 1;
  return { type: 'mit', position, velocity, effort: effort * scale, kp: kp * scale, kd: kd * scale };
}
