import type { Browser } from 'playwright-core';
import { findChromium, findProgram } from './needs.js';

/** With WebGL in software, and with no host but loopback in reach. */
async function launch(executablePath: string | undefined, flags: string[] = []): Promise<Browser> {
  const { chromium } = await import('playwright-core');
  return chromium.launch({
    executablePath,
    args: [
      '--use-angle=swiftshader',
      '--enable-unsafe-swiftshader',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
      ...flags,
    ],
  });
}

/** For tests. Only WebGL goes through the emulated GPU: putting the rest of a page together there doubles its cost. */
export const launchChromium = (): Promise<Browser> => launch(findChromium(), ['--disable-gpu-compositing']);

/** The whole `chromium` on PATH, as the peer of a benchmark. */
export const launchStockChromium = (): Promise<Browser> => launch(findProgram('chromium'));
