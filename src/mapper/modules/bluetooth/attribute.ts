import { BidiError, type ErrorCode } from '../../../bidi/errors.ts';
import { quote } from '../../../bidi/parse.ts';

const KINDS = ['device', 'service', 'characteristic', 'descriptor'];

/** A node of the simulated tree: the adapter, a device, a service, a characteristic or a descriptor. */
export class Attribute {
  /** Chromium's id for it. */
  id = '';
  readonly children = new Map<string, Attribute>();
  /** How many operations of each type wait for a response. */
  readonly #expected = new Map<string, number>();

  /** `path` is the address and the UUIDs that lead here. */
  constructor(readonly path: readonly string[] = []) {}

  child(key: string, code: ErrorCode = 'invalid argument'): Attribute {
    const child = this.children.get(key);
    if (!child) throw new BidiError(code, `There is no simulated ${KINDS[this.path.length]} ${quote(key)}`);
    return child;
  }

  /** `create` makes it in the browser, and gives its id. */
  async add(key: string, create: () => Promise<string>, code: ErrorCode = 'invalid element state'): Promise<void> {
    if (this.children.has(key))
      throw new BidiError(code, `The ${KINDS[this.path.length]} ${quote(key)} exists already`);
    const child = new Attribute([...this.path, key]);
    child.id = await create();
    this.children.set(key, child);
  }

  async remove(key: string, destroy: (id: string) => Promise<void>): Promise<void> {
    await destroy(this.child(key, 'invalid element state').id);
    this.children.delete(key);
  }

  /** The attribute with Chromium's `id`, `depth` levels down. */
  find(id: string, depth: number): Attribute | undefined {
    if (depth === 0) return this.id === id ? this : undefined;
    return [...this.children.values()].map((child) => child.find(id, depth - 1)).find(Boolean);
  }

  expect(operation: string): void {
    this.#expected.set(operation, (this.#expected.get(operation) ?? 0) + 1);
  }

  expects(operation: string): boolean {
    return Boolean(this.#expected.get(operation));
  }

  /** Takes one waiting operation. Chromium would keep a response that nothing waits for. */
  take(operation: string): void {
    if (!this.expects(operation))
      throw new BidiError('invalid element state', `No ${operation} operation waits for a response`);
    this.#expected.set(operation, this.#expected.get(operation)! - 1);
  }
}
