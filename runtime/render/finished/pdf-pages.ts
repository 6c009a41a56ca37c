// Reads the pages of a PDF, with PDFium.
import type { PDFiumDocument, PDFiumLibrary } from '@hyzyla/pdfium';
import { LabelwireError, messageOf } from '../../base/errors.js';
import type { Size } from '../marks.js';
import { greysOf, type Greys } from '../pictures/picture.js';

let library: Promise<PDFiumLibrary> | undefined;

export interface PdfPages {
  count: number;
  /** In points. Pages are counted from 0. */
  size(index: number): Size;
  draw(index: number, size: Size): Promise<Greys>;
}

function pagesOf(document: PDFiumDocument): PdfPages {
  return {
    count: document.getPageCount(),
    size(index) {
      const { originalWidth, originalHeight } = document.getPage(index).getOriginalSize();
      return { width: originalWidth, height: originalHeight };
    },
    async draw(index, { width, height }) {
      const image = await document.getPage(index).render({ width, height, render: 'bitmap' });
      return greysOf(image.data, image);
    },
  };
}

export async function withPdf<Result>(
  bytes: Uint8Array,
  work: (pages: PdfPages) => Result | Promise<Result>,
): Promise<Result> {
  library ??= import('@hyzyla/pdfium').then(({ PDFiumLibrary }) => PDFiumLibrary.init());
  const pdfium = await library;
  let document: PDFiumDocument | undefined;
  try {
    document = await pdfium.loadDocument(bytes);
    return await work(pagesOf(document));
  } catch (error) {
    if (error instanceof LabelwireError) throw error;
    throw new LabelwireError(
      'raw-unreadable',
      `The PDF cannot be read: ${messageOf(error).replace(/\.$/, '')}.`,
    );
  } finally {
    document?.destroy();
  }
}
