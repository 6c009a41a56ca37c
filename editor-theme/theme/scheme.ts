// Light or dark. The choice belongs to the browser, and until it is made the system decides.
const KEY = 'labelwire-scheme';
const system = matchMedia('(prefers-color-scheme: dark)');

declare const monaco:
  { editor: { setTheme(name: string): void; onDidCreateEditor(listener: () => void): void } } | undefined;

function isDark(): boolean {
  return (localStorage.getItem(KEY) ?? (system.matches ? 'dark' : 'light')) === 'dark';
}

function apply(): void {
  document.documentElement.dataset.lwScheme = isDark() ? 'dark' : 'light';
  if (typeof monaco !== 'undefined') monaco.editor.setTheme(isDark() ? 'vs-dark' : 'vs');
}

export function followScheme(): void {
  apply();
  system.addEventListener('change', apply);
  // Node-RED gives each new code editor the light theme.
  if (typeof monaco !== 'undefined') monaco.editor.onDidCreateEditor(() => queueMicrotask(apply));
}

export function switchScheme(): void {
  localStorage.setItem(KEY, isDark() ? 'light' : 'dark');
  apply();
}
