export { boxesOf, fillsBox, tileRangeOf, tilesIn, tilesToSurvey, type Extract } from './around/extract.js';
export { worldSeaIn } from './asset/cells.js';
export { worldVersion } from './asset/index-file.js';
export { demoCities, type City } from './cities.js';
export { boxOfTile } from './cut.js';
export * from './metadata.js';
export { demoTile, isLeftAlone, surveyExtract, worldTile } from './tiles.js';
