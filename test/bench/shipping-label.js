// One label for three programs: 100 × 150 mm, with ten texts, a Code 128 and a QR code that all vary.

const TEXTS = ['Sender', 'Origin', 'Name', 'Company', 'Street', 'City', 'Order', 'Weight', 'Route', 'Note'];
const texts = TEXTS.map((name, i) => ({ name, x: 5, y: 5 + i * 7.5, width: 90, height: 7, size: 12 }));
const bars = { name: 'Tracking', x: 8, y: 84, width: 70, height: 20 };
const square = { name: 'Link', x: 8, y: 114, width: 29, height: 29 };

export function records(count) {
  return Array.from({ length: count }, (_, i) => ({
    Sender: `Northern Fasteners, dock ${i % 7}`,
    Origin: `${10 + (i % 80)} Harbour Road, Hull`,
    Name: `Customer ${i}`,
    Company: `Müller & Söhne Werk ${i % 311}`,
    Street: `Industriestraße ${i % 199}`,
    City: `${10000 + ((i * 37) % 89999)} Köln`,
    Order: `Order ${4500000 + i}`,
    Weight: `${(1 + (i % 2900) / 100).toFixed(2)} kg`,
    Route: `DE ${i % 97} / ${i % 13}`,
    Note: `Parcel ${1 + (i % 5)} of 5`,
    Tracking: `LW${String(i).padStart(10, '0')}`,
    Link: `https://example.com/track/LW${String(i).padStart(10, '0')}`,
  }));
}

export const labelFile = {
  width: 100,
  height: 150,
  elements: [
    ...texts.map(({ name, ...frame }) => ({ type: 'text', ...frame, value: `[${name}]` })),
    { type: 'barcode', symbology: 'code128', ...bars, module: 0.375, value: '[Tracking]' },
    { type: 'barcode', symbology: 'qr', ...square, value: '[Link]' },
  ],
};

const pdfmeField =
  (type) =>
  ({ name, x, y, width, height, size }) => ({
    name,
    type,
    position: { x, y },
    width,
    height,
    fontSize: size,
  });

export const pdfmeTemplate = {
  basePdf: { width: 100, height: 150, padding: [0, 0, 0, 0] },
  schemas: [[...texts.map(pdfmeField('text')), pdfmeField('code128')(bars), pdfmeField('qrcode')(square)]],
};

const frame = ({ x, y, width, height }) =>
  `x="${x}mm" y="${y}mm" w="${width}mm" h="${height}mm" a0="1" a1="0" a2="0" a3="1" a4="0" a5="0"`;
const glabelsText = (text) =>
  `<Object-text ${frame(text)} justify="Left" valign="Top" auto_shrink="False"><Span color="0x000000ff" font_family="Sans" font_size="${text.size}" font_weight="Regular" font_italic="False" line_spacing="1"><Field name="${text.name}"/></Span></Object-text>`;
const glabelsBarcode = (code, backend, style) =>
  `<Object-barcode ${frame(code)} backend="${backend}" style="${style}" text="True" checksum="True" color="0x000000ff" field="${code.name}" format="12"/>`;

export const glabelsDocument = (csvPath) => `<?xml version="1.0"?>
<Glabels-document xmlns="http://glabels.org/xmlns/3.0/">
  <Template brand="Bench" part="Shipping" size="Other" width="100mm" height="150mm" description="Shipping">
    <Label-rectangle id="0" width="100mm" height="150mm" round="0mm" x_waste="0mm" y_waste="0mm">
      <Layout nx="1" ny="1" x0="0mm" y0="0mm" dx="100mm" dy="150mm"/>
    </Label-rectangle>
  </Template>
  <Objects id="0" rotate="False">
    ${texts.map(glabelsText).join('\n')}
    ${glabelsBarcode(bars, 'gnu-barcode', 'Code128')}
    ${glabelsBarcode(square, 'libqrencode', 'IEC18004')}
  </Objects>
  <Merge type="Text/Comma/Line1Keys" src="${csvPath}"/>
</Glabels-document>`;
