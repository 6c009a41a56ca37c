import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { marked } from 'marked';
import { ROOT } from '../support/workspace.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));

function tokensOf(path, ...types) {
  const found = [];
  marked.walkTokens(
    marked.lexer(readFileSync(path, 'utf8')),
    (token) => types.includes(token.type) && found.push(token),
  );
  return found;
}

const anchorOf = ({ text }) =>
  text
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

function leadsSomewhere(page, href) {
  const [file, anchor] = decodeURIComponent(href).split('#');
  const target = file ? join(dirname(page), file) : page;
  return existsSync(target) && (!anchor || tokensOf(target, 'heading').map(anchorOf).includes(anchor));
}

describe('the manual', () => {
  it('has no link or picture that leads nowhere', () => {
    const broken = PAGES.flatMap((name) =>
      tokensOf(join(ROOT, name), 'link', 'image')
        .filter(({ href }) => !/^\w+:/.test(href) && !leadsSomewhere(join(ROOT, name), href))
        .map(({ href }) => `${name}: ${href}`),
    );
    assert.deepEqual(broken, []);
  });
});
