import type { Request } from './decide/decider.ts';
import type { Item } from './items.ts';

/** The items that a schedule, a scan or a person has asked rules for, until each has been dealt with. */
export class Requests {
  private readonly open = new Map<Item, Request & { isAnswered?: boolean }>();

  get(item: Item): Request | undefined {
    return this.open.get(item);
  }

  /** The result tells whether all of them have been dealt with. */
  ask(items: Item[], { rules = [], adHoc }: { rules?: string[]; adHoc?: Request['adHoc'] }): () => boolean {
    const asked = items.filter(isOnItsWay);
    for (const item of asked) {
      const named = [...(this.open.get(item)?.rules ?? []), ...rules];
      this.open.set(item, { rules: named.length > 0 ? new Set(named) : undefined, adHoc });
    }
    return () => {
      while (asked.length > 0 && !this.open.has(asked.at(-1) as Item)) asked.pop();
      return asked.length === 0;
    };
  }

  answer(item: Item): void {
    const request = this.open.get(item);
    if (request) request.isAnswered = true;
  }

  /** Whether the usual rules took it first, so that those that were asked for are still to be tried. */
  isUnanswered(item: Item): boolean {
    const request = this.open.get(item);
    return request?.rules !== undefined && !request.isAnswered;
  }

  hasSettling(root: string): boolean {
    for (const { home, state } of this.open.keys())
      if (home === root && state.name === 'settling') return true;
    return false;
  }

  /** Call it when an item's state has changed. One that has gone, is held or is still being written misses this time. */
  follow(item: Item): void {
    if (this.open.size > 0 && (item.state.name === 'resting' || !isOnItsWay(item))) this.open.delete(item);
  }
}

function isOnItsWay({ state }: Item): boolean {
  return state.name === 'settling'
    ? state.why === undefined
    : !['held', 'blocked', 'failed', 'gone'].includes(state.name);
}
