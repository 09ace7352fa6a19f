// Tested with mini-swe-agent 2.4.6.
import { litellmLibrary, prefixedModel, type Agent } from './agent.ts';

const FOLDER = '.config/mini-swe-agent';

export const miniSweAgent: Agent = {
  program: 'mini',
  setUp: { folder: FOLDER, logins: [`${FOLDER}/.env`] },
  settingsPaths: [FOLDER],
  files: () => ({ [`${FOLDER}/.env`]: 'MSWEA_SILENT_STARTUP=1' }),
  // The agent's one config file also holds its prompts. So the script copies the installed file, and turns
  // confirmations off in the copy.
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
    // The agent knows no price for a model's alias, and the run's own budget holds anyway.
    MSWEA_COST_TRACKING: 'ignore_errors',
    MSWEA_MODEL_NAME: prefixedModel(bridge),
  }),
};
