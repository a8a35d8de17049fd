// `[server] workers`: a primary holds the ports and the config, and several workers each run the gateway.
export type { Pipe } from './channel.js';
export { PrimaryLink } from './worker/primary-link.js';
export { Workers } from './primary/workers.js';
