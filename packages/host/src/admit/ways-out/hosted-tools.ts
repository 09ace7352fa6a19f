// A hosted tool, such as web search or code execution, runs at the provider. It would give the agent a way to the
// network. What is said of other programs here was seen in LiteLLM 1.108.22, Codex 0.177.3 and Gemini CLI 0.72.0.
import { toolKind, type Api } from '../../apis/api.ts';
import type { JsonNode } from '../../json/json-node.ts';
import { NO_RETRY, Refusal } from '../../refusal.ts';
import type { ProxySettings } from '../../settings.ts';

/** These items have a `tools` list, but only record what an MCP server once offered. */
const LISTINGS = ['mcp_list_tools', 'mcp_tool_listing'];

/** Members of a client's tool that are valid only while the call also has a certain hosted tool. */
const DEPENDENTS = [
  ['defer_loading', /^tool_search/],
  ['allowed_callers', /^(code_execution|programmatic_tool_calling)/],
] as const;

export const isAllowedTool = (kind: string, allowed: string[]): boolean =>
  allowed.some((name) => kind === name || kind.startsWith(`${name}_`));

/**
 * Removes the hosted tools from one body. The call still goes on without them, because Codex declares one in every
 * call.
 */
export class HostedTools {
  /** The kinds of the removed tools. */
  readonly removed = new Set<string>();
  /** The kinds of the removed tools, by their names. */
  private readonly removedNames = new Map<string | undefined, string>();
  private readonly kept: JsonNode[] = [];

  constructor(
    private readonly api: Api,
    private readonly settings: ProxySettings,
  ) {}

  /** Removes the top-level fields that declare a hosted tool, such as `mcp_servers`. */
  removeFromFields(body: JsonNode): void {
    const { fields, hostedTools } = this.settings.allow;
    for (const [name, kind] of Object.entries(this.api.hostedFields ?? {})) {
      if (fields.includes(name) || isAllowedTool(kind, hostedTools)) continue;
      if (body.get(name) && body.get(name)?.items?.length !== 0) this.removed.add(kind);
      body.delete(name);
    }
  }

  /**
   * Removes the hosted tools that one object declares: the body, a namespace, an item that adds tools, or a message.
   */
  removeFrom(object: JsonNode): void {
    const tools = object.get('tools');
    if (tools && !LISTINGS.includes(object.get('type')?.text ?? '')) this.removeFromList(object, 'tools', tools);
    for (const name of ['content', 'tool_changes']) {
      object.get(name)?.keepItems((block) => {
        const definition = block.get('tool')?.get('definition');
        return !definition || this.keepOrRecordRemoval(definition);
      });
    }
  }

  /** Leaves the rest of the call valid without the tools that are gone, or refuses a call that was only for them. */
  repairOrRefuse(body: JsonNode): void {
    const functions = body.get('functions');
    if (functions) this.removeFromList(body, 'functions', functions);
    const choice = body.get('tool_choice');
    const forced = choice?.members && this.forcedHostedKind(choice);
    const [first] = this.removed;
    if (first === undefined) return;

    const wantsNone = (choice?.get('type') ?? choice)?.text === 'none';
    const hadOnlyHostedTools = this.kept.length === 0 && !wantsNone;
    const needed = forced ?? (hadOnlyHostedTools ? first : undefined);
    // Without the tool the model would answer from memory, and the client would show that as the tool's result.
    if (needed !== undefined && this.api.billing) throw onlyForTool(needed);

    if (forced) body.delete('tool_choice');
    if (body.get('tools')?.items?.length === 0)
      for (const field of ['tools', 'tool_choice', 'toolConfig', 'parallel_tool_calls']) body.delete(field);
    for (const [member, tool] of DEPENDENTS) {
      const wasRemoved = [...this.removed].some((kind) => tool.test(kind));
      const isGone = wasRemoved && !this.kept.some((keptTool) => tool.test(toolKind(keptTool) ?? ''));
      if (isGone) for (const keptTool of this.kept) keptTool.delete(member);
    }
  }

  /** If `tool_choice` forces the model to use a hosted tool that is not allowed: that tool's kind. */
  private forcedHostedKind(choice: JsonNode): string | undefined {
    const type = choice.get('type')?.text ?? '';
    const name = choice.get('name')?.text;
    const offered = (choice.get('allowed_tools') ?? choice).get('tools');
    if (offered?.items?.length === 0) return [...this.removed][0];
    if (/^(auto|any|none|tool|function|custom|allowed_tools)$/.test(type))
      return name === undefined ? undefined : this.removedNames.get(name);
    if (this.kept.some((tool) => tool.get('type')?.text === type)) return undefined;
    // Naming a hosted tool is enough for some providers to offer it.
    const kind = this.forbiddenKind(choice);
    if (kind !== undefined) this.removed.add(kind);
    return kind;
  }

  private removeFromList(owner: JsonNode, name: string, list: JsonNode): void {
    if (list.items) return list.keepItems((tool) => this.keepOrRecordRemoval(tool));
    // What is not a list cannot be checked, so it is removed whole.
    owner.delete(name);
    this.removed.add('unknown');
  }

  /** Returns whether the tool stays in its list. */
  private keepOrRecordRemoval(tool: JsonNode): boolean {
    const { clientMembers } = this.api;
    if (clientMembers && tool.members) return this.removeHostedMembers(tool, clientMembers);
    const kind = this.forbiddenKind(tool);
    if (kind === undefined) {
      this.kept.push(tool);
      return true;
    }
    this.removed.add(kind);
    this.removedNames.set(tool.get('name')?.text, kind);
    return false;
  }

  /** For Gemini, where each member of a tool is a tool of its own. Returns whether any member is left. */
  private removeHostedMembers(tool: JsonNode, clientMembers: ReadonlySet<string>): boolean {
    for (const name of tool.members?.keys() ?? []) {
      if (clientMembers.has(name) || this.settings.allow.hostedTools.includes(name)) continue;
      if (tool.get(name)) this.removed.add(name);
      tool.delete(name);
    }
    // Gemini CLI sends an empty list of functions when it has none, and that does not count as a tool.
    const members = [...(tool.members?.values() ?? [])];
    if (members.some(({ items }) => items?.length !== 0)) this.kept.push(tool);
    return tool.members?.size !== 0;
  }

  /** The kind of a tool that runs outside the sandbox and is not allowed. */
  private forbiddenKind(tool: JsonNode): string | undefined {
    const kind = this.kindIfHosted(tool);
    const allowed = this.settings.allow.hostedTools;
    const isAllowed = kind && (isAllowedTool(kind, allowed) || allowed.includes(tool.get('type')?.text ?? ''));
    return isAllowed ? undefined : kind;
  }

  private kindIfHosted(tool: JsonNode): string | undefined {
    // LiteLLM searches its vector stores for any tool that has this member.
    if (tool.get('vector_store_ids')) return 'file_search';
    if (!tool.members) return 'unknown';
    return this.api.hostedTool?.(tool, this.settings.upstream.kind);
  }
}

function onlyForTool(kind: string): Refusal {
  const tool = kind.slice(0, 64).replace(/[^\w.-]/g, '?');
  const message = `The hosted tool ${tool} is off in this run, and this call was only for it. To turn it on, start the run with --allow-hosted-tool ${tool}.`;
  return new Refusal('hosted_tool_only', message, NO_RETRY).about({ tool });
}
