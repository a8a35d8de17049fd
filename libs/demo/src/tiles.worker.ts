import { serveTasks } from '#libs/threads';
import { cutTile } from './cut-tile.js';

serveTasks(cutTile);
