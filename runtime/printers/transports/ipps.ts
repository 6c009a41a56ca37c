export { default } from './ipp.js';
