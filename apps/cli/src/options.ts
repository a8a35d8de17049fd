// Flags that several commands share.
import { InvalidArgumentError, type Command } from 'commander';
import type { ConfigRequest } from '#libs/platform/config';
import { log } from '#libs/core/telemetry';

/** A parser for a flag's value. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

/** A parser for a flag that can be repeated. */
export function oneMore(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Where the user typed the command. `npm start` runs its script in the package's folder. */
export function workingFolder(): string {
  const { npm_lifecycle_event, npm_package_name, INIT_CWD } = process.env;
  return npm_lifecycle_event === 'start' && npm_package_name === 'tilewright' && INIT_CWD ? INIT_CWD : process.cwd();
}

export type ConfigOptions = ConfigRequest['flags'] & { config?: string };

export function addConfigOptions(command: Command): Command {
  return command
    .option('-c, --config <file>', 'a TOML config, a tileserver-gl config.json or a Martin YAML')
    .option('--data-dir <folder>', 'where builds, jobs and uploads are kept (default: .tilewright)')
    .option('--plugin <file>', 'a JavaScript module that adds types of source and sink; can be repeated', oneMore)
    .option('-v, --verbose', 'log every request, and more')
    .on('option:verbose', () => {
      // Child processes take the level from the environment.
      process.env.TILEWRIGHT_LOG = log.level = 'debug';
    });
}

export function addRequireKeys(command: Command): Command {
  const isInEnvironment = !/^(|0|false|no|off)$/i.test(process.env.TILEWRIGHT_REQUIRE_KEYS?.trim() ?? '');
  const description = 'refuse a config with no API key, and a reload that removes the admin token';
  return command.option('--require-keys', description, isInEnvironment || undefined);
}

export function addWorkers(command: Command): Command {
  return command.option('-W, --workers <n>', 'gateway processes that share the port (default: 1)', wholeNumber(1));
}

export function addSaveConfig(command: Command): Command {
  return command.option(
    '--save-config <file>',
    'write all that was loaded or found as our TOML; - for standard output',
  );
}

export function configRequestOf(inputs: string[], { config, ...flags }: ConfigOptions): ConfigRequest {
  return { cwd: workingFolder(), configFile: config, inputs, flags };
}
