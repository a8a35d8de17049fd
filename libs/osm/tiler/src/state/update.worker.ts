import { workerData } from 'node:worker_threads';
import { notifyParent, serve } from '#libs/core/workers';
import { UpdateThread, type UpdateSetup } from './update-thread.js';

serve(new UpdateThread(workerData as UpdateSetup, notifyParent));
