// Makes the benchmark's OpenStreetMap input by itself.
import { parseArgs } from 'node:util';
import { writeChanges } from './changes.js';
import { writeCountry } from './country.js';

const USAGE = `Usage: node dist/tools/bench/src/osm/main.js OUT.osm.pbf --nodes 12e6 [--seed 1]
       node dist/tools/bench/src/osm/main.js OUT.osc.gz --nodes 12e6 [--seed 1] --changes 1000 [--scattered] [--change-seed 1]`;

const text = { type: 'string' } as const;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { nodes: text, seed: text, changes: text, 'change-seed': text, scattered: { type: 'boolean' } },
});
const country = { nodes: Number(values.nodes), seed: Number(values.seed ?? 1) };
const [objects, seed] = [Number(values.changes ?? 0), Number(values['change-seed'] ?? 1)];
const [file] = positionals;

if (!file || ![country.nodes, country.seed, objects, seed].every((value) => Number.isInteger(value) && value >= 0)) {
  console.error(USAGE);
  process.exitCode = 2;
} else if (values.changes === undefined) {
  console.log(JSON.stringify(await writeCountry(file, country)));
} else {
  await writeChanges(file, country, { objects, seed, shape: values.scattered ? 'scattered' : 'clustered' });
}
