// The core, without the library's own nodes.
declare module 'litegraph.js/build/litegraph.core.js' {
  export * from 'litegraph.js';
}
