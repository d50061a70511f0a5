export { withRails, type AgentsOptions } from '../inprocess/frameworks/openai-agents';
