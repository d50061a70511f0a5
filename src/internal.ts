// What the command line needs besides the public API. No entry point exports it.
export { initProject } from './files';
export { describeProblem } from './files/problems';
export { stackDown, stackStatus, stackUp } from './local';
