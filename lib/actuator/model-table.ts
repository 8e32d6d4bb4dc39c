/** Where the numbers come from. */
export const SOURCES = {
  catalogue: 'CubeMars product pages of July 2026, as collected in github.com/nathmo/highTorqueDensityMotorReview',
  tmotorCanControl: "The vendor's figure, as quoted in github.com/neurobionics/TMotorCANControl",
  manual108: 'CubeMars AK series driver manual V1.0.8 to V1.0.18',
  manual115: 'CubeMars AK series driver manual V1.0.15 and V1.0.18',
  manual118: 'CubeMars AK series driver manual V1.0.18',
  manual301: 'CubeMars AK series driver manual V3.0.1',
  manual320: 'CubeMars AK series driver manual V3.2.0, as quoted by other projects',
  software: 'CubeMars V3 Driver Software User Manual V1.0.1, as quoted by other projects',
} as const;

export type Source = keyof typeof SOURCES;

/** One product page. Torque and speed are at the output shaft. */
export interface CatalogueRow {
  /** The revision and winding that the page describes. */
  revision: string;
  gearRatio: number;
  polePairs: number;
  /** N·m/A, at the rotor. */
  rotorKt?: number;
  torque: readonly [rated: number, peak: number];
  current: readonly [rated: number, peak: number];
  rpm: readonly [rated: number, noLoad: number];
  voltage: number;
}

/** What is known of a model with one generation of driver board. */
export interface Generation {
  catalogue?: CatalogueRow;
  /** Full scale of the MIT fields, in rad/s and N·m. */
  ranges?: readonly [velocity: number, torque: number, source: Source];
  /** N·m/A at the output shaft, where a source other than the product page gives it. */
  outputKt?: readonly [value: number, source: Source];
}

/** `classic` is the V1 and V2 boards, which run either servo or MIT firmware. */
export interface Model {
  classic?: Generation;
  v3?: Generation;
}

function page(
  revision: string,
  gearRatio: number,
  polePairs: number,
  rotorKt: number | undefined,
  torque: CatalogueRow['torque'],
  current: CatalogueRow['current'],
  rpm: CatalogueRow['rpm'],
  voltage: number,
): CatalogueRow {
  return { revision, gearRatio, polePairs, rotorKt, torque, current, rpm, voltage };
}

// prettier-ignore
export const MODELS: Readonly<Record<string, Model>> = {
  'AK10-9': {
    classic: { catalogue: page('V2.0 KV60', 9, 21, 0.198, [18, 48], [10.6, 29.8], [228, 320], 48), ranges: [50, 65, 'manual108'] },
    v3: { catalogue: page('V3.0 KV60', 9, 21, 0.16, [18, 53], [10.7, 31.9], [235, 320], 48), ranges: [28, 54, 'manual301'], outputKt: [1.3137, 'manual320'] },
  },
  'AK40-10': {
    classic: { ranges: [45.5, 5, 'manual118'] },
    v3: { catalogue: page('V3.0 KV170', 10, 14, 0.056, [1.3, 4.1], [2.7, 7.3], [370, 435], 24), ranges: [45, 5, 'software'], outputKt: [0.4894, 'software'] },
  },
  'AK45-10': {
    classic: { ranges: [20, 8, 'manual118'] },
    v3: { catalogue: page('V3.0 KV75', 10, 14, 0.127, [2.5, 7], [1.9, 5], [120, 180], 24), ranges: [20, 8, 'software'], outputKt: [1.1286, 'software'] },
  },
  'AK45-36': {
    classic: { ranges: [6, 34, 'manual118'] },
    v3: { catalogue: page('V3.0 KV80', 36, 14, 0.11, [8, 24], [2, 6.5], [40, 52], 24), ranges: [6, 34, 'software'], outputKt: [3.979, 'software'] },
  },
  'AK60-6': {
    classic: { catalogue: page('V1.1 KV80', 6, 14, 0.078, [3, 9], [3.8, 13.1], [233, 320], 24), ranges: [45, 15, 'manual108'] },
    v3: { catalogue: page('V3.0 KV80', 6, 14, 0.135, [3, 9], [3.8, 11.2], [490, 640], 48), ranges: [60, 12, 'manual301'], outputKt: [0.5994, 'manual320'] },
  },
  'AK60-6 KV140': {
    classic: { catalogue: page('V1.1 KV140', 6, 14, undefined, [3, 9], [6.5, 22.7], [420, 560], 24), ranges: [45, 15, 'manual108'] },
  },
  'AK60-39': {
    v3: { catalogue: page('V3.0 KV80', 39, 14, 0.12, [24, 72], [4.5, 17], [70, 98], 48), ranges: [10, 80, 'manual320'], outputKt: [3.4616, 'manual320'] },
  },
  'AK70-9': {
    v3: { catalogue: page('V3.0 KV60', 9, 21, 0.159, [8.5, 29.2], [6.25, 23.8], [260, 320], 48), ranges: [30, 32, 'manual301'], outputKt: [1.0621, 'manual320'] },
  },
  'AK70-10': {
    classic: { catalogue: page('KV100', 10, 21, 0.123, [8.3, 24.8], [7.2, 23.2], [310, 480], 48), ranges: [50, 25, 'manual108'] },
  },
  'AK80-6': {
    classic: { catalogue: page('KV100', 6, 21, 0.105, [6, 12], [9.7, 20], [603, 800], 48), ranges: [76, 12, 'manual108'] },
  },
  'AK80-8': {
    classic: { catalogue: page('KV60', 8, 21, 0.199, [10, 25], [6.9, 21], [243, 360], 48), ranges: [37.5, 32, 'manual115'] },
    v3: { ranges: [38, 32, 'manual320'], outputKt: [1.0569, 'manual320'] },
  },
  'AK80-9': {
    // 0.091 N·m/A at the rotor, times 9.
    classic: { ranges: [50, 18, 'manual108'], outputKt: [0.819, 'tmotorCanControl'] },
    v3: { catalogue: page('V3.0 KV100', 9, 21, 0.095, [9, 22], [12, 28], [390, 570], 48), ranges: [65, 18, 'manual301'], outputKt: [0.5701, 'manual320'] },
  },
  'AK80-64': {
    classic: { catalogue: page('KV80', 64, 21, 0.136, [48, 120], [7, 19], [48, 75], 48), ranges: [8, 144, 'manual115'] },
  },
  'AKA10-9': {
    v3: { catalogue: page('KV60', 9, 21, 0.16, [18, 53], [10.6, 32], [109, 280], 48) },
  },
  'AKA60-6': {
    v3: { catalogue: page('KV80', 6, 14, 0.11937, [3, 9], [4, 11.2], [400, 640], 48), ranges: [60, 12, 'manual301'] },
  },
  'AKE60-8': {
    v3: { catalogue: page('KV80', 8, 14, 0.13, [5, 12.5], [4.8, 12], [180, 240], 24), ranges: [40, 15, 'manual301'], outputKt: [0.7382, 'manual320'] },
  },
  'AKE80-8': {
    v3: { catalogue: page('KV30', 8, 21, 0.32, [12, 30], [4.8, 12], [150, 195], 48), ranges: [20, 35, 'manual301'], outputKt: [1.7909, 'manual320'] },
  },
  'AKE90-8': {
    v3: { catalogue: page('KV35', 8, 21, 0.272, [55, 170], [21, 72], [120, 210], 48), ranges: [20, 150, 'manual320'], outputKt: [1.8265, 'manual320'] },
  },
  'AKH70-16': {
    v3: { catalogue: page('KV41', 16, 21, 0.23, [26, 78], [6.5, 19.5], [90, 105], 48), ranges: [13, 110, 'manual320'], outputKt: [2.8334, 'manual320'] },
  },
  'AKH70-48': {
    v3: { catalogue: page('KV41', 48, 21, 0.23, [74, 222], [6, 18], [28, 35], 48), ranges: [5, 280, 'manual320'], outputKt: [8.8123, 'manual320'] },
  },
};
