import type { Sample } from '../../actuator/sample';
import type { TelemetryOptions } from '../../actuator/telemetry-options';
import { bareSample } from '../../control/sampling';
import type { RemoteActuator } from './remote-actuator';

const LARGEST_BATCH = 10_000;

/** Each consumer gets its own, since a flow may change what it is sent. */
function copy(sample: Sample): Sample {
  const { fault, problem } = sample;
  return { ...sample, fault: fault && { ...fault }, ...(problem && { problem: { ...problem } }) };
}

/** Calls `emit` with an actuator's samples, batches of them or one of their fields. Returns the function that ends it. */
export function streamTelemetry(
  actuator: RemoteActuator,
  { rate, output }: TelemetryOptions,
  emit: (payload: unknown) => void,
): () => void {
  let batch: Sample[] = [];
  let timer: NodeJS.Timeout | undefined;
  const flush = (): void => {
    clearTimeout(timer);
    timer = undefined;
    const full = batch;
    batch = [];
    emit(full);
  };
  const take = (sample: Sample, changed: boolean): void => {
    if (output === 'sample') return emit(copy(sample));
    if (output === 'batch') {
      if (batch.push(copy(sample)) >= LARGEST_BATCH || changed) flush();
      else timer ??= setTimeout(flush, Math.min(1000 / rate, 60_000));
      return;
    }
    // A bare number has nowhere to say that it is not the true position.
    if (output === 'position' && sample.saturated) return;
    const value = output === 'limit' ? (sample.limit ?? null) : copy(sample)[output];
    if (value !== undefined) emit(value);
  };

  const unsubscribe = actuator.subscribe(output === 'batch' ? Infinity : rate, take);
  // A drive that was offline before this stream began would otherwise never be mentioned in it.
  const { status, config } = actuator;
  const first = status.problem && setTimeout(() => take(bareSample(config, status, Date.now()), true));
  return () => {
    unsubscribe();
    clearTimeout(first);
    clearTimeout(timer);
  };
}
