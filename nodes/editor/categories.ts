/** The palette group of each role. */
export const CATEGORIES = {
  trigger: 'Labelwire triggers',
  filter: 'Labelwire filters',
  action: 'Labelwire actions',
  utility: 'Labelwire monitoring',
};
