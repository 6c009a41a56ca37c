// Mocha's spec output, plus the real counts in the file that .ci/run prints as its last line.
const { writeFileSync } = require('node:fs');
const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () => {
      const { passes, failures, pending } = runner.stats;
      const line = `${passes} passed, ${failures} failed${pending ? `, ${pending} skipped` : ''}\n`;
      if (process.env.LABELWIRE_TEST_COUNTS) writeFileSync(process.env.LABELWIRE_TEST_COUNTS, line);
    });
  }
};
