// What is opened on the host for as long as one command runs: its session, and its published ports.
import { attempt, quoted } from '@llm-proxy/base';
import { asksToResume, SANDBOX_HOME, type RunResources } from '@llm-proxy/sandbox';
import type { RemoteLog } from '../proxy-process/control.ts';
import type { RunState, RunStore } from '../state/run-store.ts';
import type { OpenSession } from '../state/sessions.ts';
import type { ResolvedCommand } from './resolve-command.ts';

export interface Attachments extends Pick<RunResources, 'sessionFolder' | 'publishFolder' | 'env'> {
  notices: string[];
  close: () => Promise<void>;
}

export async function openAttachments(
  { session: sessionName, publish, request }: ResolvedCommand,
  store: RunStore,
  state: RunState,
  log: RemoteLog,
): Promise<Attachments> {
  const session = sessionName === undefined ? undefined : await openSessionNamed(sessionName, store, request.workdir);
  try {
    const publishing = publish.length > 0 ? await import('../publish/open-published.ts') : undefined;
    const published = await publishing?.openPublished(publish, state.runtimeDir, log);
    return {
      sessionFolder: session?.home,
      publishFolder: published?.folder,
      env: published ? { LLM_PROXY_PUBLISHED: [...new Set(publish.map(({ port }) => port))].join(',') } : {},
      notices: [
        ...(sessionName ? [`Conversations are kept in the session ${sessionName}.`] : []),
        ...publish.map(({ port, hostPort }) => `The sandbox's port ${port} is at http://127.0.0.1:${hostPort}`),
      ],
      close: async () => {
        session?.close();
        await published?.close();
      },
    };
  } catch (error) {
    session?.close();
    throw error;
  }
}

async function openSessionNamed(name: string, { sessionsDir }: RunStore, workdir: string): Promise<OpenSession> {
  const { openSession } = await import('../state/sessions.ts');
  const cure = 'Check for space under --state-dir, or add --no-session.';
  return attempt('bad_state', `open the session ${quoted(name)}`, cure, () => openSession(sessionsDir, name, workdir));
}

/** Headless, an agent that finds nothing to resume starts a new conversation and says nothing. */
export function warningForResume({ session, request, sandbox }: ResolvedCommand): string | undefined {
  if (sandbox === 'landlock' && session !== undefined && asksToResume(request.command))
    return 'Agents find a conversation by its folder, which under Landlock is named after the run. If none is found, give the run that starts it and each that resumes it the same --run-id.';
  const mayMountConversations = request.mounts.some(
    ({ target, writable }) => writable && target.startsWith(SANDBOX_HOME),
  );
  if (session !== undefined || mayMountConversations || !asksToResume(request.command)) return undefined;
  return 'There is no conversation to resume, because this run has no session. Give --session NAME to the run that starts it, and to each that resumes it.';
}
