const SHELL_TOOLS = {
  Bash: (command) => ({ command, description: 'Run the command' }),
  bash: (command) => ({ command, description: 'Run the command' }),
  run_shell_command: (command) => ({ command }),
  exec_command: (cmd) => ({ cmd }),
  // For its default model, Codex takes a program in place of arguments.
  exec: (cmd) => `text(await tools.exec_command(${JSON.stringify({ cmd })}))`,
};

/** The shell tool that the agent offers in this call, asked to run `command`. */
export function shellTool(call, command) {
  const name = Object.keys(SHELL_TOOLS).find((tool) =>
    call.raw.toString().replaceAll('": "', '":"').includes(`"name":"${tool}"`),
  );
  return name && { name, input: SHELL_TOOLS[name](command) };
}

/** A model that runs one shell command, and then says that it is done. */
export const runsOnce = (command) => (call) => {
  const answered =
    /"type": ?"(tool_result|(function|custom_tool)_call_output)"|"role": ?"tool"|"function_?[rR]esponse"/.test(
      call.raw.toString(),
    );
  return answered ? { text: 'The task is done.' } : { tool: shellTool(call, command) };
};

const RESULT = /^(tool_result|(function|custom_tool)_call_output)$/;
const resultsIn = (value) =>
  RESULT.test(value?.type)
    ? [JSON.stringify(value)]
    : typeof value === 'object'
      ? Object.values(value ?? {}).flatMap(resultsIn)
      : [];

/** A model that runs these shell commands in turn, and then says that it is done. `outputs` is what it was told. */
export function runsInTurn(commands) {
  const script = (call) => {
    const results = resultsIn(call.body?.messages ?? call.body?.input);
    if (results.length > script.outputs.length) script.outputs = results;
    return results.length < commands.length
      ? { tool: shellTool(call, commands[results.length]) }
      : { text: 'The task is done.' };
  };
  return Object.assign(script, { outputs: [] });
}
