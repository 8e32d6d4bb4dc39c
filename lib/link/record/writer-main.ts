// The process that writes one recording. A disk that hangs holds a thread, and the exit, of whichever process is
// writing to it, so that must be neither Node-RED's nor a link's.
import { messageOf } from '../../errors';
import { RecordingFile, type Destination } from '../../files/recording-file';

export type ToWriter = { type: 'open'; destination: Destination } | { type: 'write'; text: string } | { type: 'close' };

/** Each request gets one answer, in order, until the first failure. */
export type FromWriter =
  | { type: 'opened'; path: string }
  | { type: 'written'; bytes: number }
  | { type: 'closed' }
  | { type: 'failed'; code?: string; message: string };

let file: RecordingFile | undefined;
let failed = false;

function obey(request: ToWriter): FromWriter {
  if (request.type === 'open') {
    file = new RecordingFile(request.destination);
    return { type: 'opened', path: file.path };
  }
  if (request.type === 'write') {
    file?.append(request.text);
    return { type: 'written', bytes: file?.bytes ?? 0 };
  }
  file?.close();
  return { type: 'closed' };
}

process.on('message', (request: ToWriter) => {
  if (failed) return;
  let answer: FromWriter;
  try {
    answer = obey(request);
  } catch (error) {
    failed = true;
    answer = { type: 'failed', code: (error as NodeJS.ErrnoException).code, message: messageOf(error) };
  }
  if (process.connected) process.send?.(answer, undefined, undefined, () => undefined);
});
// It ends when its parent does, once it has written what it was given.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK']) process.on(signal, () => undefined);
