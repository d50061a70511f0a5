export { railsSchedule } from './schedule';
export { railsSession } from './session';
export { railsTask } from './task';
