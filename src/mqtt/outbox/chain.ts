export interface Chained<T> {
  previous: T | undefined;
  next: T | undefined;
}

/**
 * An ordered set whose members hold the links themselves. A `Set` with this much coming and going keeps what has
 * left it alive until a full collection, through its outgrown tables, which costs many megabytes.
 */
export class Chain<T extends Chained<T>> {
  first: T | undefined;
  private last: T | undefined;

  has(member: T): boolean {
    return member.previous !== undefined || member === this.first;
  }

  add(member: T): void {
    member.previous = this.last;
    if (this.last) this.last.next = member;
    else this.first = member;
    this.last = member;
  }

  delete(member: T): boolean {
    if (!this.has(member)) return false;
    const { previous, next } = member;
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.last = previous;
    member.previous = undefined;
    member.next = undefined;
    return true;
  }

  /** The current member may be deleted along the way. */
  *[Symbol.iterator](): Generator<T> {
    for (let member = this.first; member; ) {
      const { next } = member;
      yield member;
      member = next;
    }
  }
}
