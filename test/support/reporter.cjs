// Mocha's spec output, plus the real counts in the file from which .ci/run makes its last line.
const { appendFileSync } = require('node:fs');
const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () => {
      const { passes, failures, pending } = runner.stats;
      const line = `${passes} ${failures} ${pending}\n`;
      if (process.env.LABELWIRE_TEST_COUNTS) appendFileSync(process.env.LABELWIRE_TEST_COUNTS, line);
    });
  }
};
