// Tested with Aider 0.86.2.
import { litellmLibrary, prefixedModel, type Agent } from './agent.ts';

export const aider: Agent = {
  settingsPaths: ['.aider.conf.yml'],
  files: (bridge) => {
    const model = prefixedModel(bridge);
    return {
      '.aider.conf.yml': JSON.stringify({
        model,
        'weak-model': model,
        'editor-model': model,
        'yes-always': true,
        'check-update': false,
        'show-release-notes': false,
        'show-model-warnings': false,
        // With yes-always, Aider would try to fetch each URL that is mentioned.
        'detect-urls': false,
        analytics: false,
      }),
    };
  },
  variables: litellmLibrary,
};
