// All that a node's editor.ts may import. It is built once, into resources/editor.js, and shared by every page.
import styles from './styles.css';

$('<style>').text(styles).appendTo(document.head);

export * from './actuator-context';
export * from './actuator-fields';
export * from './actuator-warnings';
export * from './common-fields';
export { driveFinder } from './drive-finder';
export { defineForm } from './form';
export { ratings } from './ratings';
export { readOut } from './read-out';
export * from './suggestions';
export { referredNode, textOf, unlessRefused } from './values';

// The forms judge settings with the runtime's own parsers, and offer its own lists of choices.
export { FIRMWARES } from '../../lib/actuator/config';
export { FAULT_CODES, parseFaultFilter } from '../../lib/actuator/fault-filter';
export { MIT_MODES, parseMitOptions } from '../../lib/actuator/mit-command';
export { findModel, MODEL_NAMES } from '../../lib/actuator/models';
export { parseServoOptions, SERVO_MODES } from '../../lib/actuator/servo-command';
export { ORIGIN_MODES } from '../../lib/actuator/setpoint';
export { actuatorName, parseActuator } from '../../lib/actuator/settings';
export { STOP_ACTIONS } from '../../lib/actuator/stop-options';
export { parseTelemetryOptions, TELEMETRY_OUTPUTS } from '../../lib/actuator/telemetry-options';
export { parseScanOptions } from '../../lib/diagnosis/scan-options';
export { parseRecordOptions, RECORD_KINDS } from '../../lib/link/record/options';
export { isSimulated, parseCanBus, parseRlink } from '../../lib/link/settings';
export { parseMotionSettings } from '../../lib/motion/options';
export { SERVICE_ACTIONS } from '../../lib/service/actions';
export { DEFAULT_BAUD_RATE, DEFAULT_CHANNEL } from '../../lib/transport/channel';
export { ADAPTERS } from '../../lib/transport/transport';
