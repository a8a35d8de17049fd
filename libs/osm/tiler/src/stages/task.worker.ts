import { workerData } from 'node:worker_threads';
import { notifyParent, serve } from '#libs/core/workers';
import { openExchange } from '../work/exchange.js';
import type { ThreadSetup } from './task.js';
import { TaskThread } from './task-thread.js';

const setup = workerData as ThreadSetup;
serve(new TaskThread(setup, await openExchange(setup.exchange), notifyParent));
