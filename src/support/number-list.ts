type Chunk = Int32Array | Float64Array;

/** V8 makes a typed array of up to 64 bytes on its own heap, which is far quicker. */
const FIRST_CHUNK = 8;
const LARGEST_CHUNK = 2048;

/** A list for logs. It grows without copying, as touching fresh memory is most of what a log costs. */
export class NumberList {
  length = 0;
  private readonly chunks: Chunk[];
  private chunk: Chunk;
  private chunkIndex = 0;
  private used = 0;

  constructor(private readonly Kind: new (length: number) => Chunk) {
    this.chunks = [(this.chunk = new Kind(FIRST_CHUNK))];
  }

  push(value: number): void {
    if (this.used === this.chunk.length) this.nextChunk();
    this.chunk[this.used++] = value;
    this.length++;
  }

  private nextChunk(): void {
    const size = Math.min(this.chunk.length * 4, LARGEST_CHUNK);
    this.chunk = this.chunks[++this.chunkIndex] ??= new this.Kind(size);
    this.used = 0;
  }

  slice(start = 0, end = this.length): number[] {
    const values: number[] = [];
    for (let index = 0, first = 0; first < end; first += this.chunks[index++].length) {
      const chunk = this.chunks[index];
      const last = Math.min(end - first, chunk.length);
      for (let at = Math.max(start - first, 0); at < last; at++) values.push(chunk[at]);
    }
    return values;
  }

  /** A list of the first `length` numbers to add to: this one if it has no more, and otherwise a copy. */
  upTo(length: number): NumberList {
    if (length === this.length) return this;
    const copy = new NumberList(this.Kind);
    for (const value of this.slice(0, length)) copy.push(value);
    return copy;
  }

  /** It keeps its memory. */
  clear(): void {
    this.length = this.used = this.chunkIndex = 0;
    this.chunk = this.chunks[0];
  }
}
