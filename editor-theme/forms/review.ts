import type { Surroundings } from '../frame/part.js';

export interface Review {
  surroundings: Surroundings;
  problems: Record<string, string>;
  findings: { level: 'error' | 'warning'; message: string }[];
}

export function useReview(_values: FlowNode): Review {
  return { surroundings: { variables: [], labels: [], triggers: [] }, problems: {}, findings: [] };
}
