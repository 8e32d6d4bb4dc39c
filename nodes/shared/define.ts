import type { Node, NodeAPI, NodeDef, NodeMessage } from 'node-red';
import type { RawSettings } from '../../lib/actuator/setting';
import { AkError } from '../../lib/errors';
import { StatusLine } from './status';

export type Message = NodeMessage & Record<string, unknown>;
export type Send = (message: Message | (Message | Message[] | null)[]) => void;
/** Throws or rejects to fail the message. */
export type InputHandler = (message: Message, send: Send) => void | Promise<void>;

/** What a node is set up with. */
export interface NodeContext {
  RED: NodeAPI;
  node: Node;
  settings: RawSettings;
  status: StatusLine;
  /** Run together when the node closes, which waits for them. */
  onClose(cleanUp: () => unknown): void;
}

/** Puts the actuator's name, or the connection's, before what went wrong. */
export function named(name: string, error: unknown): unknown {
  return error instanceof AkError ? new AkError(error.code, `${name}: ${error.message}`) : error;
}

/** The result, or the `AkError` that stopped it, with `name` before its message. */
export function attempt<T>(build: () => T, name?: string): T | AkError {
  try {
    return build();
  } catch (error) {
    const failure = name === undefined ? error : named(name, error);
    if (failure instanceof AkError) return failure;
    throw failure;
  }
}

/**
 * Registers a node type. `setUp` returns the handler of its input, if it has one. If `setUp` throws an `AkError`, the
 * node refuses to run: it logs the error, and fails each message with it.
 */
export function defineNode(RED: NodeAPI, type: string, setUp: (context: NodeContext) => InputHandler | void): void {
  RED.nodes.registerType(type, function (this: Node, definition: NodeDef) {
    RED.nodes.createNode(this, definition);
    const status = new StatusLine(this);
    const cleanUps: (() => unknown)[] = [];
    let closed = false;
    this.on('close', (done: () => void) => {
      closed = true;
      void Promise.allSettled(cleanUps.map((cleanUp) => new Promise((resolve) => resolve(cleanUp())))).then(() =>
        done(),
      );
    });

    const onClose = (cleanUp: () => unknown): void => void cleanUps.push(cleanUp);
    const handler = attempt(() => setUp({ RED, node: this, settings: { ...definition }, status, onClose }));
    if (handler instanceof AkError) {
      this.error(handler.message);
      status.showError(handler.code);
    }
    if (!handler) return;

    const handle = async (message: Message, send: Send): Promise<void> => {
      if (handler instanceof AkError) throw new AkError(handler.code, handler.message);
      await handler(message, send);
    };
    this.on('input', (message, send, done) => {
      if (closed) return done();
      const succeed = (): void => {
        if (!closed) status.clearError();
        done();
      };
      handle(message, send).then(succeed, (error: Error) => {
        // A deploy cuts requests short. That is no failure of theirs, and the Catch nodes are gone.
        if (closed) return done();
        if (error instanceof AkError) status.showError(error.code);
        done(error);
      });
    });
  });
}
