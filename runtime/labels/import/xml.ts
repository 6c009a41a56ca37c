import type { XmlElement } from '../../filters/xml.js';

export function children(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((element) => element.name === name) ?? [];
}

/** The first element at the end of this path of names. */
export function child(parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((element, name) => children(element, name)[0], parent);
}

export function textOf(parent: XmlElement | undefined, ...path: string[]): string {
  return child(parent, ...path)?.text.trim() ?? '';
}

export function descendants(parent: XmlElement | undefined, name: string): XmlElement[] {
  return (
    parent?.children.flatMap((element) => (element.name === name ? [element] : descendants(element, name))) ??
    []
  );
}
