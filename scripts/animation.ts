/** Records a page as an animated GIF. */
import { applyPalette, GIFEncoder, quantize } from 'gifenc';
import { writeFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { PNG } from 'pngjs';

const LAST_FRAME_MS = 3000;
const UNCHANGED = 255;

/** Each frame is shown for as long as it was on the screen. */
export async function record(page: Page, file: string, action: () => Promise<void>): Promise<void> {
  const frames: { png: Buffer; at: number }[] = [];
  const session = await page.context().newCDPSession(page);
  session.on('Page.screencastFrame', ({ data, metadata, sessionId }) => {
    frames.push({ png: Buffer.from(data, 'base64'), at: (metadata.timestamp ?? 0) * 1000 });
    session.send('Page.screencastFrameAck', { sessionId }).catch(() => {});
  });
  await session.send('Page.startScreencast', { format: 'png' });
  await action();
  await session.detach();

  // Browsers slow down a frame that is shorter than this.
  const kept = frames.filter(({ at }, nth) => (frames[nth + 1]?.at ?? Infinity) - at >= 20);
  const images = kept.map(({ png }) => PNG.sync.read(png));
  const samples = [0, images.length >> 1, images.length - 1].map((nth) => images[nth].data);
  const palette = quantize(new Uint8Array(Buffer.concat(samples)), UNCHANGED);
  const gif = GIFEncoder();
  let before: Uint8Array | undefined;
  for (const [nth, { data, width, height }] of images.entries()) {
    const colours: Uint8Array = applyPalette(new Uint8Array(data), palette);
    gif.writeFrame(
      colours.map((colour, pixel) => (colour === before?.[pixel] ? UNCHANGED : colour)),
      width,
      height,
      {
        palette: before ? undefined : Array.from({ length: 256 }, (_, index) => palette[index] ?? [0, 0, 0]),
        delay: (kept[nth + 1]?.at ?? kept[nth].at + LAST_FRAME_MS) - kept[nth].at,
        transparent: before !== undefined,
        transparentIndex: UNCHANGED,
        dispose: 1,
      },
    );
    before = colours;
  }
  gif.finish();
  writeFileSync(file, gif.bytes());
}
