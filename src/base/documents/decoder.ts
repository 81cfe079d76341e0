export interface Decoder {
  /** The name that iconv-lite knows it by. */
  readonly name: string;
  /** Bytes for each ASCII character. */
  readonly width: number;
  /** Index, in the text last given, of the first character that was not valid in this encoding; else -1. */
  readonly firstInvalid: number;
  /** Called before the first `length` of `bytes` are written. Gives false if it must see more of what follows them. */
  prepare?(bytes: Buffer, length: number, isLast: boolean): boolean;
  write(bytes: Buffer): string;
  end(): string;
  encodeAscii(text: string): Buffer;
}
