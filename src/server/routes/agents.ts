import { route } from '../route';
import { agentDetails, agentInfo, page } from '../schemas/replies';

export const agentRoutes = [
  route(
    { id: 'listAgents', method: 'get', path: '/v1/agents', summary: 'List agents', replies: { 200: page(agentInfo) } },
    async ({ access }) => ({ items: await access.agents() }),
  ),

  route(
    {
      id: 'getAgent',
      method: 'get',
      path: '/v1/agents/{agent}',
      summary: "An agent's tools, rules and graph",
      replies: { 200: agentDetails },
    },
    ({ access, params }) => access.agent(params.agent),
  ),
];
