import { z } from 'zod';
import { VERSION } from '../../base/package.js';
import { HttpError } from '../../sources/http/answers.js';
import { defineRoute } from '../route.js';

export default [
  defineRoute({
    method: 'GET',
    path: '/health',
    role: 'anyone',
    summary: '200 once the flows run, and 503 before.',
    answers: z.object({ status: z.literal('ok'), version: z.string() }),
    handle({ service }) {
      if (!service.healthy) throw new HttpError(503, 'flows-not-running', 'The flows are not running.');
      return { status: 'ok', version: VERSION };
    },
  }),
];
