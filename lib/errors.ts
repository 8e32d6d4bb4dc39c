export type ErrorCode =
  | 'AK_BAD_INPUT'
  | 'AK_BAD_CONFIG'
  | 'AK_LIMIT'
  | 'AK_OFFLINE'
  | 'AK_TRIPPED'
  | 'AK_UNSUPPORTED'
  | 'AK_TIMEOUT';

/** A failure that a flow can catch. The message names the cause and what to do. */
export class AkError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** Why a connection or a drive is not working. */
export interface Problem {
  /** Stable and kebab-case, such as `port-busy` or `wrong-id`. */
  code: string;
  /** The cause and the remedy. */
  message: string;
  /** For a node's status, under 20 characters. Without it, the status is the code with spaces for dashes. */
  status?: string;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
