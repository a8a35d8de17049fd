import type { Task } from '#libs/osm/tiler';

/** How long these take cannot be told beforehand, and one may take longer than all else. */
const isLone = ({ kind }: Task) => kind === 'index' || kind === 'sea';

/** Deals a stage's tasks into at most `count` shares of about equal work, besides those of the tasks that go alone. */
export function sharesOf(tasks: Task[], count: number): Task[][] {
  const dealt = tasks.filter((task) => !isLone(task)).sort((a, b) => b.work - a.work);
  const shares = Array.from({ length: Math.min(count, dealt.length) }, () => ({ work: 0, tasks: [] as Task[] }));
  for (const task of dealt) {
    const least = shares.reduce((best, share) => (share.work < best.work ? share : best));
    least.tasks.push(task);
    least.work += Math.max(1, task.work);
  }
  return [...tasks.filter(isLone).map((task) => [task]), ...shares.map((share) => share.tasks)];
}
