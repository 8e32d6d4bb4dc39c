import { createRequire } from 'node:module';
import { checkBitrate, checkChannel } from './channel';
import { fitsClassicCan, leastBits } from './frame-limits';
import { Pacer } from './pacer';
import { PortError, type Adapter, type CanListener, type CanSettings, type CanTransport } from './transport';

type Open = (settings: CanSettings, listener: CanListener) => Promise<CanTransport>;

// Not import(), which would start the ES module loader in a process that has no other use for it.
const load = createRequire(__filename);

const ADAPTER_MODULES: Partial<Record<Adapter, () => Open>> = {
  replay: () => (load('./replay') as typeof import('./replay')).openReplay,
  slcan: () => (load('./slcan') as typeof import('./slcan')).openSlcan,
  socketcan: () => (load('./socketcan') as typeof import('./socketcan')).openSocketcan,
  socketcand: () => (load('./socketcand') as typeof import('./socketcand')).openSocketcand,
  'usb-can-a': () => (load('./usb-can-a') as typeof import('./usb-can-a')).openUsbCanA,
};

/** Milliseconds of bus time that setpoints may queue. At 1 Mbit/s that about fills a CANable's 28 frame buffer. */
const WINDOW = 3;

/**
 * Opens any adapter but the simulator, or rejects with a `PortError`. What holds for all of them is enforced here:
 * `listenOnly`, well-formed frames, no more frames than the bus carries, and silence after `close` or `lost`.
 */
export async function openCan(settings: CanSettings, listener: CanListener): Promise<CanTransport> {
  const { adapter, channel, bitrate, listenOnly } = settings;
  const mistake = checkChannel(adapter, channel) ?? checkBitrate(adapter, bitrate);
  if (mistake) throw new PortError({ code: 'bad-settings', message: mistake });
  const open = ADAPTER_MODULES[adapter]?.();
  if (!open) throw new PortError({ code: 'adapter-unavailable', message: `The ${adapter} adapter has no port.` });

  let audience: CanListener | undefined = listener;
  const transport = await open(settings, {
    frame: (frame, timestamp) => audience?.frame(frame, timestamp),
    busError: (description) => audience?.busError(description),
    noise: (bytes) => audience?.noise(bytes),
    warning: (warning) => audience?.warning?.(warning),
    lost(problem) {
      const last = audience;
      audience = undefined;
      last?.lost(problem);
    },
  });

  const bus = new Pacer(bitrate, WINDOW);
  let closed: Promise<void> | undefined;
  return {
    send(frame, urgent = false) {
      if (listenOnly || !audience || !fitsClassicCan(frame) || !bus.hasRoom(urgent)) return false;
      if (!transport.send(frame, urgent)) return false;
      bus.add(leastBits(frame));
      return true;
    },
    close() {
      audience = undefined;
      return (closed ??= transport.close());
    },
  };
}
