const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};

/** XML has no way to write most control characters, so they become spaces. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"']|[^\t\n\r -\ufffd]/g, (character) => ENTITIES[character] ?? ' ');
}
