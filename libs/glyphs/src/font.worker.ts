import { parentPort } from 'node:worker_threads';
import { messageOf } from '#libs/errors';
import { describeFontFile, drawRange } from './font-file.js';
import type { FontReply, FontTask } from './font-thread.js';

async function perform(task: FontTask): Promise<FontReply> {
  try {
    return { result: await ('faces' in task ? drawRange(task.faces, task.start) : describeFontFile(task)) };
  } catch (error) {
    return { failure: messageOf(error) };
  }
}

parentPort?.on('message', (task: FontTask) => void perform(task).then((reply) => parentPort?.postMessage(reply)));
