// What the harness has started or made goes at the end of the run, whether or not the tests got that far.
const steps = [];

export function atTheEnd(step) {
  steps.push(step);
}

function cleanUp() {
  for (const step of steps.splice(0).reverse()) step();
}

process.on('exit', cleanUp);

/** In a parallel run, mocha calls this after each file. */
export const mochaHooks = { afterAll: cleanUp };
