import { exitWith } from './exit.js';
import { createProgram } from './program.js';

await createProgram().parseAsync().catch(exitWith);
