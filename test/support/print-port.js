// For the scripts in .ci/services.
import { freePort } from './ports.js';

console.log(String(await freePort()));
