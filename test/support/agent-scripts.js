const SHELL_TOOLS = {
  Bash: (command) => ({ command, description: 'Run the command' }),
  exec_command: (cmd) => ({ cmd }),
  // For its default model, Codex takes a program in place of arguments.
  exec: (cmd) => `text(await tools.exec_command(${JSON.stringify({ cmd })}))`,
};

/** The shell tool that Claude Code or Codex offers in this call, asked to run `command`. */
export function shellTool(call, command) {
  const name = Object.keys(SHELL_TOOLS).find((tool) =>
    call.raw.toString().replaceAll('": "', '":"').includes(`"name":"${tool}"`),
  );
  return name && { name, input: SHELL_TOOLS[name](command) };
}

/** A model that runs one shell command, and then says that it is done. */
export const runsOnce = (command) => (call) => {
  const answered = /"type": ?"(tool_result|(function|custom_tool)_call_output)"/.test(call.raw.toString());
  return answered ? { text: 'The task is done.' } : { tool: shellTool(call, command) };
};
