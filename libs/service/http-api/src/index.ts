// The HTTP contract. The gateway's parsing, /openapi.json and the viewer's types all come from here.
export * from './api.js';
export * from './check-answer.js';
export * from './openapi.js';
export * from './parse.js';
export type { Answer, Args, Body, RouteSpec } from './route.js';
export type { Job, Schedule } from './routes/jobs.js';
export type { OgcCollection, OgcLink, OgcTileset } from './routes/ogc.js';
export type { Overview } from './routes/viewer.js';
export type { PlaceCollection } from './routes/search.js';
export type { Tileset } from './routes/tilesets.js';
export type { Problem, TileJson } from './schemas.js';
