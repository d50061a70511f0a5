export { railsSession } from './session';
export { railsTask } from './task';
