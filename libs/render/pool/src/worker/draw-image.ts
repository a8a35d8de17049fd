import sharp from 'sharp';
import type { Embedding } from '#libs/geo/embedding';
import type { Picture } from '#libs/render/cpu';
import type { StyledMap } from '../engines/engine.js';
import type { Encoding, RenderedImage, RenderJob } from '../job.js';

// No picture is seen twice, and the pool has a process for each core that it may use.
sharp.cache(false);
sharp.concurrency(1);

// On maps, the encoders' own defaults take up to twice as long, and save 1 to 3% of the bytes.
const PNG_DEFAULTS = { compressionLevel: 3 };
const WEBP_EFFORT = 2;

function encode({ data, width, height, opaque }: Picture, encoding: Encoding): Promise<Uint8Array> {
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
  const picture = await map.render(view);
  if (decorations) {
    const { decorate } = await import('#libs/render/static-map');
    picture.data = await decorate(picture, { ...view, camera: picture.camera ?? view.camera, embedding }, decorations);
  }
  return { data: await encode(picture, encoding), failed: picture.failed };
}
