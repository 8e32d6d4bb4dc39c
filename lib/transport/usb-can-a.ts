import { DEFAULT_BAUD_RATE, USB_CAN_A_BITRATES } from './channel';
import { openSerialAdapter } from './serial-adapter';
import type { CanListener, CanSettings, CanTransport } from './transport';
import { encodeUsbCanA, encodeUsbCanASettings, USB_CAN_A_RESYNC, UsbCanAParser } from './usb-can-a-framing';

/** Milliseconds that the adapter gets for each step. It acknowledges nothing. */
const RESYNC_PAUSE = 5;
const SETTINGS_PAUSE = 30;

/**
 * A Waveshare USB-CAN-A or Seeed USB-CAN Analyzer. It is put in normal mode even to listen: its makers disagree on
 * which code means silent and which loopback.
 */
export async function openUsbCanA(settings: CanSettings, listener: CanListener): Promise<CanTransport> {
  const bitrateCode = USB_CAN_A_BITRATES.get(settings.bitrate) as number;
  const port = await openSerialAdapter(settings, listener, {
    baudRate: settings.baudRate ?? DEFAULT_BAUD_RATE['usb-can-a'],
    resync: USB_CAN_A_RESYNC,
    parser: (heard) => new UsbCanAParser(heard),
    async start(command) {
      await command(USB_CAN_A_RESYNC, RESYNC_PAUSE);
      await command(encodeUsbCanASettings(bitrateCode, !settings.standardFrames), SETTINGS_PAUSE);
    },
  });
  return {
    send: (frame, urgent) => port.write(encodeUsbCanA(frame), urgent),
    close: () => port.close(),
  };
}
