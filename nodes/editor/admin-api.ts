import { ADMIN_PATH } from '../admin/paths';

const TIMEOUT = 15_000;

/** Calls one of the package's admin routes, with POST if there is a body. Node-RED adds the user's token. */
export function callAdmin<T>(route: string, body?: object): Promise<T> {
  const post = body && { method: 'POST', contentType: 'application/json', data: JSON.stringify(body) };
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: `${ADMIN_PATH}/${route}`,
      dataType: 'json',
      cache: false,
      timeout: TIMEOUT,
      ...post,
      success: (result: T) => resolve(result),
      error({ status, statusText, responseJSON }) {
        const refusal = (responseJSON as { message?: string } | undefined)?.message;
        const denied = status === 401 ? 'Your Node-RED user is not permitted to do this.' : undefined;
        reject(new Error(denied ?? refusal ?? `Node-RED did not answer (${statusText}).`));
      },
    });
  });
}
