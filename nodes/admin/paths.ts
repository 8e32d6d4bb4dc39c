/** Under Node-RED's admin root. */
export const ADMIN_PATH = 'cubemars-ak';
