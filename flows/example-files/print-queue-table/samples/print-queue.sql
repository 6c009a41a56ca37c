CREATE TABLE print_queue (
  Id INTEGER PRIMARY KEY,
  Status TEXT NOT NULL DEFAULT 'new',
  PrintedAt TEXT,
  Label TEXT NOT NULL DEFAULT 'item',
  Printer TEXT,
  Quantity INTEGER NOT NULL DEFAULT 1,
  Name TEXT,
  Sku TEXT,
  Lot TEXT
);

INSERT INTO print_queue (Quantity, Name, Sku, Lot) VALUES
  (2, 'Hex bolt M8 x 40', '00123', 'L2409'),
  (1, 'Washer M8', '00124', NULL);
