import { Option, type Command } from 'commander';

export interface AdminOptions {
  url?: string;
  token?: string;
  /** The server's config, from which the address and the token are then read. */
  serverConfig?: string;
  json?: boolean;
}

export const DEFAULT_ADMIN_URL = 'http://127.0.0.1:9099';

/** A subcommand that calls the admin API. */
export function adminCommand(parent: Command, nameAndArguments: string, description: string): Command {
  return parent
    .command(nameAndArguments)
    .description(description)
    .addOption(
      new Option('--url <url>', `the admin listener (default: ${DEFAULT_ADMIN_URL})`).env('TILEWRIGHT_ADMIN_URL'),
    )
    .addOption(new Option('--token <token>', 'the admin token').env('TILEWRIGHT_ADMIN_TOKEN'))
    .option('-c, --server-config <file>', "take both from the server's config")
    .option('--json', "print the API's answer");
}
