import { EventEmitter, once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { TilewrightError } from '#libs/core/errors';
import { BUILD } from '#libs/service/contracts';
import { Channel } from './channel.js';
import { contractClients, offerContracts } from './contract-calls.js';

/** A client of `service`, over a pipe that copies its messages and delivers them later. */
function connect(service) {
  const ends = [new EventEmitter(), new EventEmitter()];
  const [primary, worker] = ends.map((end, i) => {
    const send = (message) => setImmediate((copy) => ends[1 - i].emit('message', copy), structuredClone(message));
    return new Channel(Object.assign(end, { send }));
  });
  offerContracts(primary, new Map([[BUILD, service]]));
  return { client: contractClients(worker)(BUILD), cut: () => ends.forEach((end) => end.emit('disconnect')) };
}

it('carries a failure with its kind, code and time to retry', async () => {
  const failure = { kind: 'unavailable', code: 'queue_full', message: 'Later.', retryAfterSecs: 3 };
  const { client } = connect({
    getJob: () => Promise.reject(new TilewrightError(failure.kind, failure.code, failure.message, failure)),
  });
  await expect(client.getJob({})).rejects.toMatchObject(failure);
});

describe.each([
  ['its caller gives up', 'cancelled', ({ caller }) => caller.abort()],
  ['the pipe closes', 'service_unreachable', ({ cut }) => cut()],
])('when %s', (_when, code, end) => {
  it('a call fails, and its work is aborted', async () => {
    const signals = new EventEmitter();
    const caller = new AbortController();
    const { client, cut } = connect({ getJob: (_request, signal) => new Promise(() => signals.emit('one', signal)) });
    const call = client.getJob({}, caller.signal).catch((error) => error.code);
    const [signal] = await once(signals, 'one');
    end({ caller, cut });
    expect(await call).toBe(code);
    await expect.poll(() => signal.aborted).toBe(true);
  });

  it('a stream of answers is ended, even while nobody reads it', async () => {
    let seen;
    const caller = new AbortController();
    const { client, cut } = connect({
      async *watchJob(_request, signal) {
        seen = signal;
        for (let line = 1; ; line++) yield { line };
      },
    });
    const reports = client.watchJob({}, caller.signal);
    expect([(await reports.next()).value, (await reports.next()).value]).toEqual([{ line: 1 }, { line: 2 }]);
    end({ caller, cut });
    await expect.poll(() => seen.aborted).toBe(true);
    await expect(reports.next()).rejects.toMatchObject({ code });
  });

  it('part of an upload does not pass for the whole', async () => {
    const received = [];
    const caller = new AbortController();
    const { client, cut } = connect({
      async putUpload(chunks) {
        try {
          for await (const chunk of chunks) received.push(chunk);
          received.push('whole');
        } catch {
          received.push('broken');
        }
      },
    });
    async function* chunks() {
      yield 'first';
      end({ caller, cut });
    }
    await expect(client.putUpload(chunks(), caller.signal)).rejects.toMatchObject({ code });
    await expect.poll(() => received).toEqual(['first', 'broken']);
  });
});
