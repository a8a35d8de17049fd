import sharp from 'sharp';
import type { Embedding } from '#libs/geo/embedding';
import type { Picture } from '#libs/render/cpu';
import type { StyledMap } from '../engines/engine.js';
import type { Encoding, RenderedImage, RenderJob } from '../job.js';
import { encodePng } from '../png/png.js';

// No picture is seen twice, and the pool has a process for each core that it may use.
sharp.cache(false);
sharp.concurrency(1);

// On maps, the encoders' own defaults take up to twice as long, and save 1 to 3% of the bytes.
const PNG_DEFAULTS = { compressionLevel: 3 };
const WEBP_EFFORT = 2;

/** That of a tile at twice its size. */
const MAX_SPARE_BYTES = 1024 * 1024 * 4;

/** The last picture's memory. Fresh memory for each would cost page faults, and hurry the collector. */
let spare: ArrayBufferLike | undefined;

async function encode(picture: Picture, encoding: Encoding): Promise<Uint8Array> {
  if (encoding.format === 'png' && Object.keys(encoding.pngOptions ?? {}).length === 0) return encodePng(picture);
  const { data, width, height, opaque } = picture;
  const image = sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false });
  if (opaque) image.removeAlpha();
  switch (encoding.format) {
    case 'png':
      return image.png({ ...PNG_DEFAULTS, ...encoding.pngOptions }).toBuffer();
    case 'webp':
      return image.webp({ quality: encoding.webpQuality, effort: WEBP_EFFORT }).toBuffer();
    case 'jpg':
      if (!opaque) image.flatten({ background: 'white' });
      return image.jpeg({ quality: encoding.jpegQuality, progressive: encoding.jpegProgressive }).toBuffer();
  }
}

export async function drawImage(
  map: StyledMap,
  { view, encoding, decorations }: RenderJob,
  embedding?: Embedding,
): Promise<RenderedImage> {
  if (decorations?.icons?.size) await (await import('#libs/render/static-map')).checkIcons(decorations, view);
  const picture = await map.render(view, spare);
  const { buffer, length } = picture.data;
  // A small picture of MapLibre Native's may lie in Node's pool of buffers.
  spare = length === buffer.byteLength && length <= MAX_SPARE_BYTES ? buffer : undefined;
  if (decorations) {
    const { decorate } = await import('#libs/render/static-map');
    picture.data = await decorate(picture, { ...view, camera: picture.camera ?? view.camera, embedding }, decorations);
  }
  return { data: await encode(picture, encoding), failed: picture.failed };
}
