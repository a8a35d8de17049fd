import { serveTasks } from '#libs/threads';
import { recode, type Recoding } from './recode.js';

serveTasks(async (task: Recoding) => new Uint8Array(recode(task)));
