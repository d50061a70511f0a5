export { railsSession } from './session';
