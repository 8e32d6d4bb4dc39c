/** A classic CAN data frame. */
export interface CanFrame {
  id: number;
  /** True for a 29-bit id. The value of the id does not tell: servo duty for drive 1 is extended 0x001. */
  extended: boolean;
  /** 0 to 8 bytes. */
  data: Uint8Array;
}
