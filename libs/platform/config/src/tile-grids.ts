// Gives each `tile_grid` the grid that it names.
import { messageOf } from '#libs/core/errors';
import { builtInGrid, sameGrid, type TileGrid } from '#libs/geo/tile-grid';
import { gridNamed, isGridFile, settingsOfGrid, type GridSettings } from '#libs/geo/tile-grid/settings';
import type { ConfigDocument, KeyPath } from './document.js';
import type { Problem } from './problems.js';
import type { Config } from './schema/index.js';

type Holder = { tile_grid?: string | GridSettings };

function holdersIn({ sources, postgres, more_postgres: more, build }: Config): [KeyPath, object][] {
  const listed = (at: KeyPath, list: object[]) => list.map((one, index): [KeyPath, object] => [[...at, index], one]);
  const databases = more.map((one, index) => ({ at: ['more_postgres', index] as KeyPath, one }));
  if (postgres) databases.push({ at: ['postgres'], one: postgres });
  return [
    ...listed(['sources'], sources),
    ...listed(['build', 'extracts'], build.extracts),
    ...databases.flatMap(({ at, one }): [KeyPath, object][] => [
      [at, one],
      ...listed([...at, 'tables'], one.tables),
      ...listed([...at, 'functions'], one.functions),
    ]),
  ];
}

/** Changes `config` in place. `locate` makes a path absolute. */
export function settleTileGrids(config: Config, document: ConfigDocument, locate: (path: string) => string): Problem[] {
  const problems: Problem[] = [];
  const report = (at: KeyPath, message: string) => void problems.push({ ...document.originOf(at), message });
  const resolve = (at: KeyPath, given: string | GridSettings): TileGrid | undefined => {
    try {
      if (typeof given === 'string' || !given.path) return gridNamed(given, config.tile_grids);
      if (given.crs ?? given.origin ?? given.extent_at_zoom0 ?? given.matrix_at_zoom0)
        return report(at, 'has both a path and numbers. Give one or the other.');
      return gridNamed({ ...given, path: locate(given.path) });
    } catch (error) {
      return report(at, `is refused. ${messageOf(error)}`);
    }
  };

  const refused = new Set<unknown>();
  for (const [name, settings] of Object.entries(config.tile_grids)) {
    const grid = resolve(['tile_grids', name], { ...settings, id: name });
    const builtIn = builtInGrid(name);
    if (!grid) refused.add(name);
    else if (builtIn && !sameGrid(grid, builtIn))
      report(['tile_grids', name], `differs from the built-in grid ${builtIn.id}. Give it another name.`);
    else {
      const numbers = settingsOfGrid(builtIn ? { ...builtIn, ...grid } : grid);
      delete numbers.id;
      config.tile_grids[name] = numbers;
    }
  }
  for (const [at, holder] of holdersIn(config) as [KeyPath, Holder][]) {
    const given = holder.tile_grid;
    if (given === undefined || refused.has(given)) continue;
    const grid = resolve([...at, 'tile_grid'], typeof given === 'string' && isGridFile(given) ? locate(given) : given);
    if (grid) holder.tile_grid = grid === builtInGrid(grid.id) ? grid.id : settingsOfGrid(grid);
  }
  return problems;
}
