import { messageOf } from "../../errors";

const STALL_SECONDS = 60;
/** The longest wait that a server's Retry-After can ask of us. */
const LONGEST_WAIT_SECONDS = 120;
const STARTS = 3;

/**
 * The body at a URL, up to a little past `most` bytes, through any proxy in HTTPS_PROXY, HTTP_PROXY and NO_PROXY. A busy
 * server or a dropped connection is tried again, from where it stopped if the server can do that.
 */
export async function download(url: string, most: number, onProgress: (bytes: number) => void): Promise<Buffer> {
  const { EnvHttpProxyAgent, fetch, RetryAgent } = await import("undici");
  const dispatcher = new RetryAgent(
    new EnvHttpProxyAgent({ headersTimeout: 1000 * STALL_SECONDS, bodyTimeout: 1000 * STALL_SECONDS }),
    { maxRetries: 4, minTimeout: 250, maxTimeout: 1000 * LONGEST_WAIT_SECONDS, retryAfter: true },
  );
  try {
    for (let start = 1; ; start++) {
      const pieces: Uint8Array[] = [];
      let received = 0;
      const response = await fetch(url, { dispatcher });
      if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
      try {
        for await (const piece of response.body) {
          pieces.push(piece);
          received += piece.length;
          if (received > most) break;
          onProgress(received);
        }
        return Buffer.concat(pieces);
      } catch (error) {
        // The server cannot go on from the middle, so the download starts again.
        if (start === STARTS) throw error;
      }
    }
  } catch (error) {
    const { cause = error } = error as Error;
    const { statusCode } = cause as { statusCode?: number };
    throw new Error(statusCode && statusCode >= 400 ? `the server answered ${statusCode}` : messageOf(cause));
  } finally {
    await dispatcher.destroy();
  }
}
