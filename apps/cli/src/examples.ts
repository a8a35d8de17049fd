import type { Command } from 'commander';

/** By command. The program's own are under the empty name. */
export const EXAMPLES: Record<string, string[]> = {
  '': ['', 'malta.osm.pbf', 'build malta.osm.pbf --output malta.pmtiles'],
  serve: ['serve malta.osm.pbf', 'serve tiles/ postgres://localhost/gis --port 3000', 'serve --config config.toml'],
  service: ['service gateway --config config.toml', 'service renderer --config config.toml --port 50051'],
  build: [
    'build malta.osm.pbf --output malta.pmtiles',
    'build https://download.geofabrik.de/europe/germany-latest.osm.pbf --output germany.pmtiles --memory 4GB --store /mnt/scratch',
    'build monaco.osm.pbf --output monaco.mbtiles --process process.lua --config config.json',
  ],
  update: [
    'update 4333.osc.gz 4334.osc.gz --state malta.state --output malta.pmtiles',
    'update --state malta.state --output malta.pmtiles --search-index malta.search --rebuild',
  ],
  copy: [
    'copy malta.mbtiles malta.pmtiles',
    'copy planet.pmtiles malta.pmtiles --bounds 14.1,35.7,14.7,36.1 --maxzoom 12',
    'copy style:bright pictures.mbtiles --config config.toml --maxzoom 10',
  ],
  inspect: ['inspect malta.pmtiles', 'inspect malta.mbtiles --verify', 'inspect roads --config config.toml --json'],
  check: [
    'check --config config.toml',
    'check tiles/ --strict',
    'check --config martin.yaml --save-config config.toml',
  ],
  compare: [
    'compare http://localhost:3000 http://localhost:8080',
    'compare https://old.example.org https://new.example.org --tiles 200 --json',
  ],
  index: ['index shops.csv --output shops.search', 'index stops.csv --output stops.search --name-column stop_name'],
  geocode: [
    'geocode customers.csv --output located.csv --index malta.search',
    'geocode shops.csv --output located.csv --column Street --column Town',
  ],
  jobs: ['jobs submit malta.osm.pbf --watch', 'jobs list'],
  'jobs submit': ['jobs submit malta.osm.pbf --watch', 'jobs submit https://example.org/malta.osm.pbf --tileset malta'],
  'jobs list': ['jobs list', 'jobs list --state failed --tileset malta'],
  'jobs watch': ['jobs watch 8b280cf845c77a7b', 'jobs watch 8b280cf845c77a7b --url http://localhost:9099'],
  'jobs cancel': ['jobs cancel 8b280cf845c77a7b', 'jobs cancel 8b280cf845c77a7b --json'],
  'jobs retry': ['jobs retry 8b280cf845c77a7b', 'jobs retry 8b280cf845c77a7b --watch'],
  'jobs schedule': [
    "jobs schedule weekly https://example.org/malta.osm.pbf --cron '30 3 * * 1'",
    "jobs schedule nightly /data/malta.osm.pbf --cron '0 2 * * *' --timezone Europe/Malta",
  ],
  'jobs schedules': ['jobs schedules', 'jobs schedules --json'],
  'jobs unschedule': ['jobs unschedule weekly', 'jobs unschedule weekly --url http://localhost:9099'],
  tilesets: ['tilesets list', 'tilesets rollback malta'],
  'tilesets list': ['tilesets list', 'tilesets list --json'],
  'tilesets show': ['tilesets show malta', 'tilesets show malta --json'],
  'tilesets promote': ['tilesets promote malta', 'tilesets promote malta 20260105-033000-8b280cf8'],
  'tilesets rollback': ['tilesets rollback malta', 'tilesets rollback malta --url http://localhost:9099'],
  'tilesets delete': ['tilesets delete malta 20260105-033000-8b280cf8', 'tilesets delete malta'],
  trigger: ['trigger public.roads | psql gis', 'trigger public.roads public.parcels > triggers.sql'],
  release: ['release stage -n maps --tag 0.2.0', 'release promote -n maps'],
  'release status': ['release status -n maps', 'release status -n maps --context staging'],
  'release stage': ['release stage -n maps --tag 0.2.0', 'release stage -n maps -f next-values.yaml'],
  'release promote': ['release promote -n maps', 'release promote -n maps --force'],
  'release rollback': ['release rollback -n maps', 'release rollback -n maps --force'],
  'release retire': ['release retire -n maps', 'release retire -n maps --context staging'],
  'release smoke': ['release smoke http://localhost:8080', 'release smoke https://maps.example.org'],
};

/** Every command, with its name from the program's down, such as `jobs submit`. */
export function commandsUnder(command: Command, name = ''): [name: string, command: Command][] {
  return [[name, command], ...command.commands.flatMap((one) => commandsUnder(one, `${name} ${one.name()}`.trim()))];
}

export function addExamples(program: Command): void {
  for (const [name, command] of commandsUnder(program)) {
    const lines = EXAMPLES[name]?.map((example) => `  tilewright ${example}`.trimEnd());
    if (lines) command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
  }
}
