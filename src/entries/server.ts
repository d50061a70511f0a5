export type { Caller } from '../server/context';
export { serve, type Server } from '../server/serve';
export type { ServeOptions } from '../server/settings';
export type { Delivery, Webhook } from '../server/webhooks/options';
