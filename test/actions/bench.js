// One server with a small flow for each case: an HTTP trigger, the variables from JSON, then the actions under test.
import assert from 'node:assert/strict';
import { chain, flow, functionNode, node } from '../support/flows.js';
import { startServer } from '../support/server.js';
import { makeWorkspace } from '../support/workspace.js';

const report = (word, value) =>
  functionNode(`node.warn(['${word}', msg.labelwire.job, JSON.stringify(${value})].join(' ')); return msg;`);

/** Shows the test the variables at this place in the flow. */
export const probe = () => report('SEEN', 'msg.variables');

/** The actions in a row, and a probe after them. */
export const probed = (...actions) => chain(...actions, probe());

/** `cases` has the first node of each by name; `others` is further flow JSON, such as config nodes. */
export async function startBench(cases, { others = [], ...options } = {}) {
  const triggers = Object.entries(cases).map(([name, first]) =>
    chain(
      node('lw-http-trigger', { name, path: `/${name}` }),
      node('lw-json-filter', { trim: false }, first, report('ENDED', 'null')),
    ),
  );
  const catcher = chain(node('catch'), functionNode(`node.warn('CAUGHT ' + JSON.stringify(msg.error));`));
  const workspace = await makeWorkspace({ flows: flow(triggers, catcher, others), ...options });
  const server = await startServer(workspace);
  const body = (variables) => (Object.keys(variables).length > 0 ? variables : { Unused: '' });

  return {
    server,
    workspace,

    /** Gives the job, and the variables that each probe saw. */
    async run(name, variables = {}) {
      const { status, body: job, text } = await server.post(`/${name}`, body(variables));
      assert.equal(status, 202, text);
      await server.logged(new RegExp(`ENDED ${job.id}`));
      const lines = [...server.log.matchAll(new RegExp(`SEEN ${job.id} (.*)`, 'g'))];
      const seen = lines.map(([, json]) => JSON.parse(json));
      for (const values of seen) delete values.Unused;
      return { job, seen, last: seen.at(-1) };
    },

    /** Asserts that the job fails with that code and message, and that a Catch node hears it from that type of node. */
    async fails(name, variables, type, code, message = /./) {
      const from = server.log.length;
      const { status, body: problem, text } = await server.post(`/${name}`, body(variables));
      assert.ok(status >= 400, text);
      assert.equal(problem.code, code, text);
      assert.match(problem.detail, message);
      const caught = { exec: (log) => new RegExp(`CAUGHT (.*"${code}".*)\n`).exec(log.slice(from)) };
      assert.equal(JSON.parse((await server.logged(caught))[1]).source.type, type);
    },

    /** Gives what the preview did not do. */
    async preview(name, variables = {}) {
      const { body: preview, text } = await server.api('POST', `/triggers/${name}/preview`, body(variables));
      assert.ok(preview.log && !preview.error, text);
      return preview;
    },
  };
}
