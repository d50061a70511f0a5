export type { FrameworkOptions } from '../inprocess/frameworks/bridge';
export { railsMiddleware, type LangChainMiddleware } from '../inprocess/frameworks/langchain-middleware';
export { withRails } from '../inprocess/frameworks/langchain-runnable';
