// The WebAssembly module as a class. src/lib.rs is the other side.

export class Selvedge {
  /** @type {any} */ #exports;
  /** @type {number} */ #width;
  /** @type {number} */ #height;

  /** @param {string} url @param {number} width @param {number} height @returns {Promise<Selvedge>} */
  static async load(url, width, height) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url}: ${response.status} ${response.statusText}. Has it been built?`);
    const selvedge = new Selvedge();
    selvedge.#exports = (await WebAssembly.instantiate(await response.arrayBuffer())).instance.exports;
    selvedge.#width = width;
    selvedge.#height = height;
    return selvedge;
  }

  /**
   * Opens `demo:NAME`, or a file. If that fails, the last model stays.
   * @param {string} name @param {Uint8Array} bytes @returns {string} Its warnings, a line each.
   */
  open(name, bytes = new Uint8Array()) {
    const nameBytes = new TextEncoder().encode(name);
    const mailbox = this.#mailbox(nameBytes.length + bytes.length);
    mailbox.set(nameBytes);
    mailbox.set(bytes, nameBytes.length);
    return this.#answer(this.#exports.open_model(nameBytes.length, this.#width, this.#height));
  }

  /**
   * The image lies in the module's memory, and holds until the next call.
   * @param {string} method @param {number} turn @param {number} distance
   * @returns {{image: ImageData, instructionSet: string}}
   */
  draw(method, turn, distance) {
    const methodBytes = new TextEncoder().encode(method);
    this.#mailbox(methodBytes.length).set(methodBytes);
    const instructionSet = this.#answer(this.#exports.draw_model(turn, distance));
    const address = this.#exports.pixels_address() >>> 0;
    const pixels = new Uint8ClampedArray(this.#exports.memory.buffer, address, this.#width * this.#height * 4);
    return { image: new ImageData(pixels, this.#width, this.#height), instructionSet };
  }

  /** Resizes it first, if a length is given. @param {number=} length @returns {Uint8Array} */
  #mailbox(length) {
    if (length !== undefined && (length >= 2 ** 31 || !this.#exports.resize_mailbox(length))) {
      throw new Error(`there is no memory for ${length} bytes`);
    }
    const address = this.#exports.mailbox_address() >>> 0;
    return new Uint8Array(this.#exports.memory.buffer, address, this.#exports.mailbox_length());
  }

  /** @param {number} isDone @returns {string} */
  #answer(isDone) {
    const text = new TextDecoder().decode(this.#mailbox());
    if (!isDone) throw new Error(text);
    return text;
  }
}
