export { railsMiddleware, railsTools, type AiSdkMiddleware } from '../inprocess/frameworks/ai-sdk';
export type { FrameworkOptions } from '../inprocess/frameworks/bridge';
