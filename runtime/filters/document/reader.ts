// The document filter: fields by their place in a report, an invoice or a captured print job.
import { LabelwireError } from '../../base/errors.js';
import { decodeText, placeOf } from '../decode.js';
import { checkFieldNames, invalidSetting, isText, sourceOf } from '../input.js';
import { valuesMaker, type DataRecord, type FilterInput, type Reader } from '../record.js';
import { changed, overflows, swallowed } from './doubts.js';
import { fieldFinder, type DocumentField } from './field.js';
import { documentsIn, recordsIn, type Area, type Block } from './layout.js';
import { linesOf, type Line } from './lines.js';
import { markerOf, type Marker } from './marker.js';

export interface DocumentSettings {
  /** Found once in each document. */
  fields: DocumentField[];
  /** Found in each record of the repeatable area. With none, a document is one record. */
  recordFields: DocumentField[];
  areaStart?: string;
  areaStartRow?: number;
  areaStop?: string;
  areaStopRow?: number;
  rowsPerRecord?: number;
  recordStart?: string;
  passOver?: { text: string; rows?: number }[];
  newDocument?: 'never' | 'page' | 'marker';
  documentMarker?: string;
  keepCodes?: boolean;
}

export class DocumentPart {
  constructor(readonly lines: Line[]) {}
}

const optionalMarker = (source: string | undefined): Marker | undefined =>
  source ? markerOf(source) : undefined;

function areaOf(settings: DocumentSettings): Area {
  return {
    start: optionalMarker(settings.areaStart),
    startRow: settings.areaStartRow,
    stop: optionalMarker(settings.areaStop),
    stopRow: settings.areaStopRow,
    rowsPerRecord: settings.rowsPerRecord ?? 1,
    recordStart: optionalMarker(settings.recordStart),
    passOver: (settings.passOver ?? []).map(({ text, rows = 1 }) => ({ marker: markerOf(text), rows })),
  };
}

export function documentLines(input: FilterInput, keepCodes = false): Line[] {
  if (input.part instanceof DocumentPart && !isText(input.data)) return input.part.lines;
  const { source, ...decoding } = sourceOf(input);
  return linesOf(decodeText(source, decoding), keepCodes, input.limits);
}

function problemOf(error: unknown): LabelwireError {
  if (error instanceof LabelwireError) return error;
  throw error;
}

export function documentReader(settings: DocumentSettings): Reader {
  const { fields, recordFields, newDocument, documentMarker } = settings;
  const all = [...fields, ...recordFields];
  if (all.length === 0)
    throw invalidSetting('A document filter needs a field. Open the builder to mark one.');
  checkFieldNames(all);
  const [once, repeated] = [fields.map(fieldFinder), recordFields.map(fieldFinder)];
  const makeValues = valuesMaker(all.map(({ name }) => name));
  const area = areaOf(settings);
  const cut =
    newDocument === 'page' ? 'page' : newDocument === 'marker' ? optionalMarker(documentMarker) : undefined;
  const signs = [settings.areaStart, ...fields.map(({ prefix }) => prefix)].flatMap(
    (text) => optionalMarker(text) ?? [],
  );

  return (input) => {
    const trim = input.trim ?? true;
    const recordOf = ({ lines, problem }: Block, cells: string[] = []): DataRecord => ({
      fields: makeValues(cells),
      where: placeOf(input.name, lines[0]!.number),
      part: new DocumentPart(lines),
      problem,
    });
    function* read(document: Line[]): Generator<DataRecord> {
      let shared: string[];
      let blocks: Block[];
      try {
        shared = once.map((find) => find(document, trim));
        blocks = repeated.length > 0 ? recordsIn(document, area) : [{ lines: document }];
      } catch (error) {
        return yield recordOf({ lines: document, problem: problemOf(error) });
      }
      const records = blocks.map(({ lines }) => lines);
      const warnings = new Map(
        [
          ...overflows(recordFields, records),
          ...(repeated.length > 0 && area.recordStart ? swallowed(records) : []),
          ...changed(fields, document),
        ].reverse(),
      );
      for (const [i, block] of blocks.entries()) {
        let own: string[] = [];
        try {
          own = repeated.map((find) => find(block.lines, trim));
        } catch (error) {
          block.problem ??= problemOf(error);
        }
        yield { ...recordOf(block, [...shared, ...own]), warning: warnings.get(i) };
      }
    }
    const lines = documentLines(input, settings.keepCodes);
    let documents: Line[][];
    try {
      documents = documentsIn(lines, cut, signs);
    } catch (error) {
      throw problemOf(error).at(input.name);
    }
    return function* () {
      for (const document of documents) yield* read(document);
    };
  };
}
