import type { Series } from '../motion/track';

const SPARE_ROWS = 16;

function grown<Values extends Float64Array | Uint32Array>(values: Values, larger: Values): Values {
  larger.set(values);
  return larger;
}

/** Collects one actuator's rows in typed arrays, which the garbage collector does not have to walk. */
export class SeriesBuilder {
  lastTime = -Infinity;
  lastRow?: number;
  private series: Series;
  /** The first place is kept free for `build`. */
  private next = 1;

  /** Growing holds up the event loop, so `expectedRows` had better be too many than too few. */
  constructor(expectedRows: number, hasVelocity: boolean, hasTorque: boolean) {
    const capacity = Math.ceil(expectedRows) + SPARE_ROWS;
    const column = (): Float64Array => new Float64Array(capacity);
    this.series = {
      time: column(),
      position: column(),
      velocity: hasVelocity ? column() : undefined,
      torque: hasTorque ? column() : undefined,
      row: new Uint32Array(capacity),
    };
  }

  add(row: number, time: number, position: number, velocity: number, torque: number): void {
    if (this.next === this.series.time.length) this.grow();
    this.put(this.next++, row, time, position, velocity, torque);
    this.lastTime = time;
    this.lastRow = row;
  }

  /** A series from 0 to `span` seconds. An actuator whose own rows start later or end sooner waits in the meantime. */
  build(span: number): Series {
    const end = this.next - 1;
    if (this.lastTime < span) this.add(this.series.row[end], span, this.series.position[end], 0, 0);
    const { time, position, velocity, torque, row } = this.series;
    this.put(0, row[1], 0, position[1], 0, 0);
    const from = time[1] > 0 ? 0 : 1;
    return {
      time: time.subarray(from, this.next),
      position: position.subarray(from, this.next),
      velocity: velocity?.subarray(from, this.next),
      torque: torque?.subarray(from, this.next),
      row: row.subarray(from, this.next),
    };
  }

  private put(index: number, row: number, time: number, position: number, velocity: number, torque: number): void {
    const { series } = this;
    series.row[index] = row;
    series.time[index] = time;
    series.position[index] = position;
    if (series.velocity) series.velocity[index] = velocity;
    if (series.torque) series.torque[index] = torque;
  }

  private grow(): void {
    const { time, position, velocity, torque, row } = this.series;
    const double = (values: Float64Array): Float64Array => grown(values, new Float64Array(2 * values.length));
    this.series = {
      time: double(time),
      position: double(position),
      velocity: velocity && double(velocity),
      torque: torque && double(torque),
      row: grown(row, new Uint32Array(2 * row.length)),
    };
  }
}
