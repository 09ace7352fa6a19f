import { litellmLibrary, prefixedModel, type Agent } from './agent.ts';

const FOLDER = '.config/mini-swe-agent';

export const miniSweAgent: Agent = {
  owns: [FOLDER],
  files: () => ({ [`${FOLDER}/.env`]: 'MSWEA_SILENT_STARTUP=1' }),
  // Its one config file holds its prompts too, so the mode is changed in a copy of that.
  script: `if _mini=$(command -v mini); then
      _mini=$(readlink -f "$_mini") && _own=$HOME/${FOLDER}
      for _config in "\${_mini%/*}"/../lib/python3*/site-packages/minisweagent/config/mini.yaml; do
        awk '/^  mode: confirm/ { print "  confirm_exit: false"; $0 = "  mode: yolo" } 1' "$_config" >"$_own/mini.yaml" &&
          echo "MSWEA_MINI_CONFIG_PATH=$_own/mini.yaml" >>"$_own/.env"
      done
    fi`,
  variables: (bridge) => ({
    ...litellmLibrary(bridge),
    MSWEA_CONFIGURED: 'true',
    // It has no price for an alias, and the run's own budget holds anyway.
    MSWEA_COST_TRACKING: 'ignore_errors',
    MSWEA_MODEL_NAME: prefixedModel(bridge),
  }),
};
