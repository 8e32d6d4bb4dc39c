// The link process. However it comes to end, it stops its motors first.
import { Socket, type SocketConstructorOpts } from 'node:net';
import type { Fault } from '../actuator/sample';
import { linkSignalled, TRIPS } from '../actuator/trips';
import { LinkClock } from './link-clock';
import { pack } from './packing';
import { watchParent } from './parent-watch';
import type { FromLink } from './protocol';
import { RequestReader } from './request-pipe';
import { LinkServer } from './server';

/** Braking takes 2 s at most. A port that will not close is not waited for past this, in ms. */
const LONGEST_SHUTDOWN = 4500;
const MOST_UNREAD_MESSAGES = 32;

let server: LinkServer | undefined;
let unread = 0;
let ending = false;
let afterLastMessage: (() => void) | undefined;

function delivered(): void {
  if (--unread === 0) afterLastMessage?.();
}

const parent = {
  get behind(): boolean {
    return unread >= MOST_UNREAD_MESSAGES;
  },
  send(message: FromLink): void {
    if (!process.connected) return;
    unread++;
    process.send?.(pack(message), undefined, undefined, delivered);
  },
};

function end(exitCode: number): void {
  if (ending) return;
  ending = true;
  const exit = (): never => process.exit(exitCode);
  setTimeout(exit, LONGEST_SHUTDOWN);
  const leave = (): void => {
    afterLastMessage = exit;
    // The last report carries the trips. A frozen parent is not waited for.
    setTimeout(exit, unread === 0 ? 0 : 200);
  };
  if (server) server.link.close().then(leave, leave);
  else exit();
}

function abort(exitCode: number, fault: Fault): void {
  try {
    if (!ending) server?.link.abandon(fault);
  } finally {
    end(exitCode);
  }
}

const requests = new RequestReader((message) => {
  if (message.type === 'open') {
    server = new LinkServer(message.settings, new LinkClock(), parent);
    watchParent(server.link, server.link.clock, () => end(0));
  } else if (message.type === 'close') end(0);
  else server?.receive(message);
});
const buffer = Buffer.allocUnsafeSlow(65536);
const onread = { buffer, callback: (length: number): void => requests.push(buffer.subarray(0, length)) };
// The pipe closes when Node-RED dies, after the last request that it wrote has been read.
new Socket({ fd: 0, readable: true, writable: false, onread } as SocketConstructorOpts)
  .on('error', () => end(0))
  .on('end', () => end(0))
  .resume();

// Ctrl-C, systemd and a closing terminal signal this process along with Node-RED.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGBREAK'])
  process.on(signal, () => abort(0, linkSignalled(signal)));
// Ctrl-Z suspends Node-RED. This process stays awake, and treats that as the freeze that it is.
process.on('SIGTSTP', () => undefined);
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => {
  const first = !ending;
  abort(1, TRIPS.linkLost);
  if (first) process.stderr.write(`CubeMars AK link process: ${error.stack}\n`);
});
