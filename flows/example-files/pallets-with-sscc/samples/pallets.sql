CREATE TABLE pallets (
  Id INTEGER PRIMARY KEY, Company TEXT, Product TEXT, Gtin TEXT, Count INTEGER, Lot TEXT, BestBefore TEXT, Sscc TEXT
);
INSERT INTO pallets VALUES
  (1, 'Example Foods Ltd', 'Chopped tomatoes, 12 x 400 g', '10614141000415', 96, 'L2409', '2030-12-31', NULL),
  (2, 'Example Foods Ltd', 'Chickpeas, 12 x 400 g', '10614141000422', 80, 'L2411', '2031-03-15', NULL);
