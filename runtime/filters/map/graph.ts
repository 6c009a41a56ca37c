// A map as it is saved in a flow.
import { z } from 'zod';
import { checkShape } from '../../base/json-file.js';
import { BLOCKS, type BlockType } from './blocks.js';

const sourceSchema = z.union([
  z.strictObject({ field: z.string().min(1) }),
  z.strictObject({ block: z.int() }),
]);

const blockSchema = z.strictObject({
  id: z.int(),
  type: z.enum(Object.keys(BLOCKS) as [BlockType]),
  x: z.number().optional(),
  y: z.number().optional(),
  inputs: z.array(sourceSchema.nullable()).default([]),
  settings: z
    .record(z.string(), z.union([z.string(), z.boolean(), z.number().transform(String)]))
    .default({}),
});

export const graphSchema = z.strictObject({
  format: z.literal(1).default(1),
  fields: z.record(z.string(), z.string()).default({}).describe('A sample of each field, for the mapper.'),
  blocks: z.array(blockSchema).max(500).default([]),
  variables: z.record(z.string().min(1), sourceSchema.nullable()).default({}),
});

export type Source = z.infer<typeof sourceSchema>;
export type Block = z.infer<typeof blockSchema>;
export type Graph = z.infer<typeof graphSchema>;

export function parseGraph(value: unknown): Graph {
  return checkShape(value, graphSchema, 'The map', 'setting-invalid');
}
