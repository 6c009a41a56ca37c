import type { EventEmitter } from 'node:events';
import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import express from 'express';
import { EDITOR_THEME } from '../../nodes/editor/theme.js';
import { dashboardAccess } from '../api/dashboard-access.js';
import { mountPages } from '../api/pages.js';
import type { Service } from '../service/service.js';
import { readFlowFile } from '../workspace/flow-file.js';
import { fileStorage, type NodeRed, type RedSettings } from './node-red.js';

interface Embedded {
  init(server: Server, settings: RedSettings): void;
  start(): Promise<void>;
  stop(): Promise<void>;
  events: EventEmitter;
  httpAdmin: express.Express;
  httpNode: express.Express;
}

/** Node-RED with its editor. */
export function editorNodeRed(service: Service, given: RedSettings, server: Server): NodeRed {
  const red = createRequire(import.meta.url)('node-red') as Embedded;
  red.init(server, {
    ...given,
    httpAdminRoot: '/',
    storageModule: { ...fileStorage(), getFlows: async () => readFlowFile(given.flowFile as string) },
    editorTheme: EDITOR_THEME,
    dashboard: { ioMiddleware: dashboardAccess(service) },
  });
  mountPages(service);
  const app = express().disable('x-powered-by').use(red.httpAdmin).use(red.httpNode);
  return { app, events: red.events, start: () => red.start(), stop: () => red.stop() };
}
