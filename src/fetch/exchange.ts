import type { Dispatcher } from 'undici';
import { tooLarge } from './body.js';
import type { ReplyHeaders } from './headers.js';

export interface Reply {
  status: number;
  headers: ReplyHeaders;
  /** As it was sent. It is empty unless the status is one of success. */
  body: Buffer;
}

export const hasDocument = (status: number): boolean => status === 200 || status === 203 || status === 226;

const NO_BODY = Buffer.alloc(0);

/** One request and its reply. Most replies of an hourly run have no body, and a stream would be most of their cost. */
export class Exchange {
  hasHead = false;
  #controller: Dispatcher.DispatchController | undefined;
  #failure: Error | undefined;
  #reject: (error: Error) => void = () => {};

  /** With no `maxSize`, only the status is wanted. */
  constructor(private readonly maxSize: number | undefined) {}

  run(dispatcher: Dispatcher, url: URL, headers: Record<string, string>): Promise<Reply> {
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      const chunks: Buffer[] = [];
      let size = 0;
      let wanted: Reply | undefined;
      dispatcher.dispatch(
        { origin: url.origin, path: url.pathname + url.search, method: 'GET', headers },
        {
          onRequestStart: (controller) => {
            this.#controller = controller;
            if (this.#failure) controller.abort(this.#failure);
          },
          onResponseStart: (_, status, replyHeaders) => {
            if (status < 200) return;
            this.hasHead = true;
            const reply = { status, headers: replyHeaders, body: NO_BODY };
            if (this.maxSize !== undefined && hasDocument(status)) wanted = reply;
            else {
              resolve(reply);
              // A body that has not ended by then would hold its connection for as long as the server likes.
              queueMicrotask(() => this.#controller?.abort(new Error('the body is not wanted')));
            }
          },
          onResponseData: (_, bytes) => {
            if (!wanted) return;
            size += bytes.length;
            if (size > (this.maxSize ?? 0)) this.giveUp(tooLarge(this.maxSize ?? 0));
            else chunks.push(bytes);
          },
          onResponseEnd: () => {
            this.#controller = undefined;
            if (wanted) resolve({ ...wanted, body: Buffer.concat(chunks) });
          },
          onResponseError: (_, error) => reject(error),
        },
      );
    });
  }

  /** undici does not give up a request that is still connecting, so the promise does not wait for it. */
  giveUp(error: Error): void {
    this.#failure = error;
    this.#reject(error);
    this.#controller?.abort(error);
  }
}
