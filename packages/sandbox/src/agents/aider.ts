// Tested with Aider 0.86.2.
import { dottedNames, litellmLibrary, prefixedModel, type Agent } from './agent.ts';

export const aider: Agent = {
  program: 'aider',
  // It keeps its conversation in the project, so it needs no session.
  setUp: {
    settings: [
      {
        path: '.aider.conf.yml',
        format: 'yaml',
        keep: dottedNames(`read edit-format architect auto-commits dirty-commits attribute-author attribute-committer
          commit-prompt lint-cmd auto-lint test-cmd auto-test dark-mode light-mode code-theme vim chat-language
          restore-chat-history`),
      },
    ],
    logins: ['.aider/oauth-keys.env'],
  },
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
