import { serveTasks } from '#libs/core/workers';
import { IndexFile, updateIndex } from '#libs/search/gazetteer';
import type { ApplyTask } from './apply.js';
import { readIndexChanges } from './changes-file.js';

serveTasks(async ({ file, changeFiles }: ApplyTask) => {
  if (changeFiles.length > 0) await updateIndex(file, await readIndexChanges(changeFiles));
  const index = await IndexFile.open(file);
  index.close();
  return index.version;
});
