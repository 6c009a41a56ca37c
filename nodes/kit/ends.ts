import type { Message, RedNode } from './red.js';

/** Each message that no node has passed on, with the node that had it last. There is seldom more than one. */
export class Ends {
  readonly messages: Message[] = [];
  private readonly holders: RedNode[] = [];

  arrived(msg: Message, node: RedNode): void {
    const known = this.messages.indexOf(msg);
    const place = known < 0 ? this.messages.length : known;
    this.messages[place] = msg;
    this.holders[place] = node;
  }

  handedOver(msg: Message): void {
    const place = this.messages.indexOf(msg);
    if (place >= 0) this.remove(place);
  }

  passedOnBy(node: RedNode): void {
    for (let place; (place = this.holders.indexOf(node)) >= 0;) this.remove(place);
  }

  private remove(place: number): void {
    const [msg, node] = [this.messages.pop()!, this.holders.pop()!];
    if (place < this.messages.length) [this.messages[place], this.holders[place]] = [msg, node];
  }
}
