import { patchParameters } from '../../codec/serial';
import type { MotorConstants } from '../constants';
import type { Flash, SerialDriveSettings } from './board';
import { APP_DEFAULTS, MOTOR_DEFAULTS, V3_MOTOR_DEFAULTS } from './factory-blocks';

/** What a calibration would find on the simulated motor. */
export function windingOf(motor: MotorConstants): { ohms: number; henries: number; webers: number; offset: number } {
  const ohms = motor.voltage / motor.stallCurrent / 10;
  return {
    ohms,
    henries: ohms / 3000,
    webers: motor.torqueConstant / (1.5 * motor.polePairs * motor.gearRatio),
    offset: 123.4,
  };
}

/** A drive as it is shipped: set up for its model. */
export function shippedFlash(settings: SerialDriveSettings, motor: MotorConstants): Flash {
  const { firmware, canId, blocks } = settings;
  const motorBlock = patchParameters('motor', firmware === 'v3' ? V3_MOTOR_DEFAULTS : MOTOR_DEFAULTS, {
    foc_encoder_ratio: Math.round(motor.polePairs),
    p_pid_ang_div: motor.gearRatio,
    l_max_vin: motor.voltage * 1.25,
    l_current_max: Math.max(60, Math.ceil(motor.peakCurrent)),
    l_current_min: -Math.max(60, Math.ceil(motor.peakCurrent)),
  });
  return {
    blocks: {
      motor: motorBlock,
      app: patchParameters('app', APP_DEFAULTS, { controller_id: canId ?? 104 }),
      ...blocks,
    },
    mitSettings: {
      set_band_width: 1000,
      set_can_id: canId ?? 1,
      set_master_id: 0,
      set_current_limit: 40,
      set_fw_current_limit: 0,
      set_can_time_out: 0,
    },
    program: firmware,
    writes: 0,
  };
}
