// What a drag does, from where it began. Each gives a function that takes how far the pointer has gone since.
import type { Commands } from './commands.js';
import { around, AXES, contains, moved, resized, snap, type Snap } from './geometry.js';
import { gridOf, withElements, type Box } from './model.js';

/** What to show while the drag lasts. */
export interface Feedback {
  guides?: [x: number | undefined, y: number | undefined];
  band?: Box;
}

/** `reach` is how near a guide must be to attract, and undefined where nothing snaps. */
export type Gesture = (dx: number, dy: number, reach: number | undefined) => Feedback;

let gestures = 0;

function snapper({ label, boxes }: Commands, moving: number[]) {
  const neighbours = [{ ...label, x: 0, y: 0 }, ...boxes.filter((_, index) => !moving.includes(index))];
  const grid = gridOf(label);
  return (edges: number[], axis: 0 | 1, reach: number | undefined): Snap =>
    reach === undefined ? snap(edges, [], axis, 0, grid / 10) : snap(edges, neighbours, axis, reach, grid);
}

export function moving(commands: Commands, selection: number[]): Gesture {
  const { label, boxes, edit } = commands;
  const name = `drag ${++gestures}`;
  const whole = around(selection.map((index) => boxes[index]!));
  const snapped = snapper(commands, selection);
  return (dx, dy, reach) => {
    const [across, down] = AXES.map(({ start, size }, axis) => {
      const edges = [0, 0.5, 1].map((share) => whole[start] + (axis ? dy : dx) + whole[size] * share);
      return snapped(edges, axis as 0 | 1, reach);
    }) as [Snap, Snap];
    edit(moved(label, boxes, selection, dx + across.correction, dy + down.correction), name);
    return { guides: [across.guide, down.guide] };
  };
}

/** `handle` is a point of the compass, such as `se`. */
export function resizing(commands: Commands, index: number, handle: string): Gesture {
  const { label, boxes, edit } = commands;
  const name = `drag ${++gestures}`;
  const from = boxes[index]!;
  const snapped = snapper(commands, [index]);
  const least = gridOf(label);
  return (dx, dy, reach) => {
    const to = { ...from };
    const guides = AXES.map(({ start, size }, axis) => {
      const [near, far] = axis ? 'ns' : 'we';
      const isNear = handle.includes(near!);
      if (!isNear && !handle.includes(far!)) return undefined;
      const end = from[start] + from[size];
      const wanted = (isNear ? from[start] : end) + (axis ? dy : dx);
      const { correction, guide } = snapped([wanted], axis as 0 | 1, reach);
      const edge = Math.max(0, Math.min(label[size], wanted + correction));
      if (isNear) to[start] = Math.min(edge, end - least);
      to[size] = isNear ? end - to[start] : Math.max(least, edge - from[start]);
      return guide;
    });
    edit(
      withElements(label, [index], (element) => resized(element, from, to)),
      name,
    );
    return { guides: guides as Feedback['guides'] };
  };
}

export function banding({ boxes, select }: Commands, x: number, y: number, kept: number[]): Gesture {
  return (dx, dy) => {
    const band = {
      x: Math.min(x, x + dx),
      y: Math.min(y, y + dy),
      width: Math.abs(dx),
      height: Math.abs(dy),
    };
    select([...new Set([...kept, ...boxes.flatMap((box, index) => (contains(band, box) ? [index] : []))])]);
    return { band };
  };
}
