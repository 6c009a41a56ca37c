CREATE TABLE items (Sku TEXT PRIMARY KEY, Name TEXT, Shelf TEXT, LabelJob TEXT);
INSERT INTO items VALUES
  ('00123', 'Hex bolt M8 x 40', 'A1', NULL),
  ('00124', 'Washer M8', 'A1', NULL),
  ('00310', 'Wall anchor 10 mm', 'B2', NULL);
