import type { ComponentChildren, VNode } from 'preact';

interface ChoiceProps {
  /** The same for all of one group. */
  group: string;
  name: string;
  chosen: boolean;
  onChoose(): void;
  children: ComponentChildren;
}

/** A card that is a radio button. */
export function Choice({ group, name, chosen, onChoose, children }: ChoiceProps): VNode {
  return (
    <label class="lw-card lw-choice">
      <input type="radio" name={`lw-${group}`} aria-label={name} checked={chosen} onChange={onChoose} />
      {children}
    </label>
  );
}
