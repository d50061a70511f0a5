import type { Route } from '../route';
import { agentRoutes } from './agents';
import { decisionRoutes } from './decisions';
import { logRoutes } from './log';
import { sessionRoutes } from './sessions';
import { turnRoutes } from './turns';
import { usageRoute } from './usage';

/** The routes that take a bearer token. */
export const apiRoutes: readonly Route[] = [
  ...agentRoutes,
  ...sessionRoutes,
  ...turnRoutes,
  ...logRoutes,
  ...decisionRoutes,
  usageRoute,
];
