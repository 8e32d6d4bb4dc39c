/** Milliseconds for which a port may take nothing before it counts as lost. */
export const STALL_TIMEOUT = 500;

/** Milliseconds for each step of closing a port. */
export const CLOSE_TIMEOUT = 300;

/** Whether `work` succeeded within `ms`. Never rejects. */
export function within(ms: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms, false);
    const settle = (succeeded: boolean) => () => {
      clearTimeout(timer);
      resolve(succeeded);
    };
    work.then(settle(true), settle(false));
  });
}
