import type { Command } from 'commander';
import { adminCommand, type AdminOptions } from '../admin/options.js';

const load = () => import('../admin/tilesets.js');

export function addTilesets(program: Command): void {
  const tilesets = program.command('tilesets').description("manage built tilesets, through a server's admin API");

  adminCommand(tilesets, 'list', 'list every tileset and version').action(async (options: AdminOptions) =>
    (await load()).list(options),
  );
  adminCommand(tilesets, 'show <id>', "list one tileset's versions").action(async (id: string, options: AdminOptions) =>
    (await load()).show(id, options),
  );
  adminCommand(tilesets, 'promote <id> [version]', 'make a version live, by default the newest').action(
    async (id: string, version: string | undefined, options: AdminOptions) =>
      (await load()).promote(id, version, options),
  );
  adminCommand(tilesets, 'rollback <id>', 'go back to the version that was live before').action(
    async (id: string, options: AdminOptions) => (await load()).rollBack(id, options),
  );
  adminCommand(tilesets, 'delete <id> [version]', 'delete a version that is not live')
    .option('--all', 'delete the whole tileset, live or not')
    .action(async (id: string, version: string | undefined, options: AdminOptions) =>
      (await load()).remove(id, version, options),
    );
}
