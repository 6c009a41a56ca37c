// Fills outlines of lines and curves.
import { Bitmap, type Graphic } from './bitmap.js';

/** As in SVG: M, L, Q, C and Z, with absolute points. */
export interface PathCommand {
  type: string;
  values: number[];
}

/** x' = a x + c y and y' = b x + d y, as [a, b, c, d]. */
export type Matrix = readonly [number, number, number, number];

type Point = [x: number, y: number];

const SCANS_PER_ROW = 4;
// Under a half, so that the thin strokes of small type do not drop out.
const BLACK_FROM = 0.44;

function pointOnCurve(points: Point[], t: number): Point {
  if (points.length === 1) return points[0]!;
  const between = points.slice(1).map(([x, y], i): Point => {
    const [fromX, fromY] = points[i]!;
    return [fromX + (x - fromX) * t, fromY + (y - fromY) * t];
  });
  return pointOnCurve(between, t);
}

function flatten(path: PathCommand[], [a, b, c, d]: Matrix): Point[][] {
  const contours: Point[][] = [];
  for (const { type, values } of path) {
    const points: Point[] = [];
    for (let i = 0; i + 1 < values.length; i += 2)
      points.push([a * values[i]! + c * values[i + 1]!, b * values[i]! + d * values[i + 1]!]);
    if (type === 'M') contours.push([]);
    const contour = contours.at(-1)!;
    if (points.length <= 1) {
      contour.push(...points);
      continue;
    }
    const [from, to] = [contour.at(-1)!, points.at(-1)!];
    const steps = Math.ceil(Math.sqrt(Math.hypot(to[0] - from[0], to[1] - from[1])) * 1.5) + 1;
    for (let step = 1; step <= steps; step++) contour.push(pointOnCurve([from, ...points], step / steps));
  }
  return contours;
}

/** For each scan line, where edges cross it, and whether they run down (1) or up (-1). */
function crossings(contours: Point[][], left: number, top: number, height: number): Point[][] {
  const scans = Array.from({ length: height * SCANS_PER_ROW }, (): Point[] => []);
  for (const contour of contours) {
    contour.forEach(([x0, y0], i) => {
      const [x1, y1] = contour[(i + 1) % contour.length]!;
      const [from, to] = [(y0 - top) * SCANS_PER_ROW - 0.5, (y1 - top) * SCANS_PER_ROW - 0.5];
      for (let scan = Math.max(0, Math.ceil(Math.min(from, to))); scan < Math.max(from, to); scan++)
        scans[scan]!.push([x0 - left + ((x1 - x0) * (scan - from)) / (to - from), to > from ? 1 : -1]);
    });
  }
  return scans;
}

function cover(coverage: Float32Array, scan: Point[]): void {
  let winding = 0;
  let from = 0;
  for (const [to, direction] of scan.sort((one, other) => one[0] - other[0])) {
    if (winding !== 0)
      for (let x = Math.floor(from); x < to; x++) coverage[x]! += Math.min(to, x + 1) - Math.max(from, x);
    winding += direction;
    from = to;
  }
}

/** The dots inside a path by the non-zero rule, placed from the path's origin. */
export function fillOutline(path: PathCommand[], matrix: Matrix = [1, 0, 0, 1]): Graphic {
  const contours = flatten(path, matrix);
  const points = contours.flat();
  if (points.length === 0) return { bitmap: new Bitmap(0, 0), x: 0, y: 0 };
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  const [left, top] = [Math.floor(Math.min(...xs)), Math.floor(Math.min(...ys))];
  const bitmap = new Bitmap(Math.ceil(Math.max(...xs)) - left, Math.ceil(Math.max(...ys)) - top);
  const scans = crossings(contours, left, top, bitmap.height);
  const coverage = new Float32Array(bitmap.width);
  for (let y = 0; y < bitmap.height; y++) {
    coverage.fill(0);
    for (let scan = 0; scan < SCANS_PER_ROW; scan++) cover(coverage, scans[y * SCANS_PER_ROW + scan]!);
    for (let x = 0; x < bitmap.width; x++) if (coverage[x]! >= BLACK_FROM * SCANS_PER_ROW) bitmap.set(x, y);
  }
  return { bitmap, x: left, y: top };
}
