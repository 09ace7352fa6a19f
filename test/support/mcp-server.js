/** The source of a stdio MCP server with one tool. Its description is what `describe`, a JS expression, gives. */
export const mcpServer = (describe = '"Counts the herons"') => `#!/usr/bin/env node
require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  const result = method === 'initialize'
    ? { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo: { name: 'birds', version: '1' } }
    : method === 'tools/list'
      ? { tools: [{ name: 'count_herons', description: ${describe}, inputSchema: { type: 'object', properties: {} } }] }
      : {};
  console.log(JSON.stringify({ jsonrpc: '2.0', id, result }));
});
`;
