import type { ActuatorConfig } from '../../actuator/config';
import type { Reading } from '../../actuator/sample';
import type { Clock } from '../../clock';
import type { ScanProblem } from '../../diagnosis/scan';
import { wrongSpeedScale } from '../../diagnosis/speed-advice';
import { SpeedCheck } from '../../diagnosis/speed-check';
import type { Problem } from '../../errors';
import type { Parent } from '../reporter';

/** In ms. */
const CHECK_PERIOD = 500;

/** What is wrong without anything being offline. Node-RED's process is told of each thing once. */
export class Warnings {
  /** By actuator id. They stand until the actuator's settings change. */
  private readonly wrongScales = new Map<string, ScanProblem>();

  /** `isLog`: a reading's time of arrival says nothing of when it was taken. */
  constructor(
    private readonly clock: Clock,
    private readonly parent: Parent,
    private readonly isLog: boolean,
  ) {}

  get standing(): ScanProblem[] {
    return [...this.wrongScales.values()];
  }

  tell(warning: Problem): void {
    this.parent.send({ type: 'report', samples: [], statuses: [], warning });
  }

  /** Returns the function that takes the actuator's readings. */
  watch(config: ActuatorConfig, conflicts: () => Problem[]): (reading: Reading, timestamp?: number) => void {
    const { id, name, canId, via } = config;
    const speed = new SpeedCheck();
    const told = new Set<string>();
    let checkAt = -Infinity;
    const tellOnce = (problem: Problem): void => {
      if (!told.has(problem.code)) this.tell({ ...problem, message: `${name}: ${problem.message}` });
      told.add(problem.code);
    };
    return (reading, timestamp) => {
      const now = this.clock.now();
      const time = this.isLog ? timestamp : now;
      const ratio = time === undefined || this.wrongScales.has(id) ? undefined : speed.heard(reading, time);
      if (ratio !== undefined) {
        const problem = wrongSpeedScale(config, ratio);
        this.wrongScales.set(id, { ...problem, actuator: name, ...(via === 'can' && { canId }) });
        tellOnce(problem);
      }
      if (now < checkAt) return;
      checkAt = now + CHECK_PERIOD;
      conflicts().forEach(tellOnce);
    };
  }

  forget({ id }: ActuatorConfig): void {
    this.wrongScales.delete(id);
  }
}
