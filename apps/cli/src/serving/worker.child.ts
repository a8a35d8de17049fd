// The entry of one of `[server] workers`.
import type { PrimaryLink } from '#libs/service/workers';

let link: PrimaryLink | undefined;
let isServing = false;

// These come first, as loading takes a while. The primary reloads and stops its workers, whoever else gets the signal.
const leave = () => (isServing ? link?.leave() : process.exit(0));
process.on('SIGTERM', leave).on('SIGINT', leave);
process.on('SIGHUP', () => undefined);
process.on('disconnect', () => isServing || process.exit(0));

const { joinPrimary, startWorker } = await import('./worker.js');
if (!process.connected) process.exit(0);
try {
  link = await joinPrimary();
  const running = await startWorker(link);
  isServing = true;
  await link.serve(running);
  process.exit(0);
} catch (error) {
  await link?.fail(error);
  process.exit(1);
}
