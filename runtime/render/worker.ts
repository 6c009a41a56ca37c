import { render } from './render.js';

/** What each thread of an engine runs. */
export default render;
export { inspect } from './inspect.js';
