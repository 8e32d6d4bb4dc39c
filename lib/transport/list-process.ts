// Run as a short-lived process by list.ts. Any failure ends it with no output.
import { loadBinding } from './serial-binding';

void loadBinding()
  .list()
  .then((ports) => process.stdout.write(JSON.stringify(ports)));
