export { stackDown, stackStatus, stackUp, type ServerStatus, type StackStatus } from './control';
export { acquireStack, type StackLease, type StackOptions } from './lease';
