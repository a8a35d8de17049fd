import { serveTasks } from '#libs/core/workers';
import { updateIndex } from '#libs/search/gazetteer';
import type { ApplyTask } from './apply.js';
import { readIndexChanges } from './changes-file.js';

serveTasks(async ({ file, changeFiles }: ApplyTask) => updateIndex(file, await readIndexChanges(changeFiles)));
