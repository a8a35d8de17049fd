// Messages are exported as types only, but for those that the transport itself encodes.
export * from './build.js';
export * from './codec.js';
export * from './contract.js';
export * from './database.js';
export { ControlServiceDefinition, type ControlService } from './generated/tilewright/v1/control.js';
export { ReadStreamServiceDefinition, type MethodRequest } from './generated/tilewright/v1/read_stream.js';
export { Failure, TileStreamServiceDefinition } from './generated/tilewright/v1/tile_stream.js';
export * from './renderer.js';
export * from './search.js';
export * from './style.js';
export * from './tile-source.js';
export * from './uploads.js';
