/** Prints the next number of the counter Serial. */
export const SERIAL_LABEL = {
  format: 1,
  unit: 'mm',
  width: 50,
  height: 20,
  variables: { No: { counter: 'Serial' } },
  elements: [{ type: 'text', x: 2, y: 2, width: 40, height: 10, size: 10, value: '[No]' }],
};
