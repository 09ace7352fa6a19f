import { toolKind, type Api } from '../../apis/api.ts';
import type { JsonNode } from '../../json/json-node.ts';
import { NO_RETRY, Refusal } from '../../refusal.ts';
import type { ProxySettings } from '../../settings.ts';

/** Items that only record what a server once offered. */
const LISTINGS = ['mcp_list_tools', 'mcp_tool_listing'];

/** Members of a client's tool that only work beside a hosted one. */
const DEPENDENTS = [
  ['defer_loading', /^tool_search/],
  ['allowed_callers', /^(code_execution|programmatic_tool_calling)/],
] as const;

export const isAllowedTool = (kind: string, allowed: string[]): boolean =>
  allowed.some((name) => kind === name || kind.startsWith(`${name}_`));

/** Removes the tools that would run outside the sandbox. The call goes on, because Codex declares one in every call. */
export class HostedTools {
  readonly removed = new Set<string>();
  /** The kinds of the removed tools, by their names. */
  private readonly removedNames = new Map<string | undefined, string>();
  private readonly kept: JsonNode[] = [];

  constructor(
    private readonly api: Api,
    private readonly settings: ProxySettings,
  ) {}

  /** Removes the top-level fields that declare one. */
  cleanFields(body: JsonNode): void {
    const { fields, hostedTools } = this.settings.allow;
    for (const [name, kind] of Object.entries(this.api.hostedFields ?? {})) {
      if (fields.includes(name) || isAllowedTool(kind, hostedTools)) continue;
      if (body.get(name) && body.get(name)?.items?.length !== 0) this.removed.add(kind);
      body.delete(name);
    }
  }

  /** Cleans whatever one object declares: the body, a namespace, an item that adds tools, or a message. */
  clean(object: JsonNode): void {
    const tools = object.get('tools');
    if (tools && !LISTINGS.includes(object.get('type')?.text ?? '')) this.cleanList(object, 'tools', tools);
    for (const name of ['content', 'tool_changes']) {
      object.get(name)?.keepItems((block) => {
        const definition = block.get('tool')?.get('definition');
        return !definition || this.keeps(definition);
      });
    }
  }

  /** Leaves the rest of the call valid without the tools that are gone, or refuses a call that was only for them. */
  tidy(body: JsonNode): void {
    const functions = body.get('functions');
    if (functions) this.cleanList(body, 'functions', functions);
    const choice = body.get('tool_choice');
    const forced = choice?.members && this.removedChoice(choice);
    const [first] = this.removed;
    if (first === undefined) return;

    const wantsNone = (choice?.get('type') ?? choice)?.text === 'none';
    const needed = forced ?? (this.kept.length === 0 && !wantsNone ? first : undefined);
    // The model's plain answer would be shown as if the tool had given it.
    if (needed !== undefined && this.api.billing) throw onlyForTool(needed);

    if (forced) body.delete('tool_choice');
    if (body.get('tools')?.items?.length === 0)
      for (const field of ['tools', 'tool_choice', 'toolConfig', 'parallel_tool_calls']) body.delete(field);
    for (const [member, tool] of DEPENDENTS) {
      const isGone =
        [...this.removed].some((kind) => tool.test(kind)) && !this.kept.some((one) => tool.test(toolKind(one) ?? ''));
      if (isGone) for (const one of this.kept) one.delete(member);
    }
  }

  /** The kind of the removed tool that the model is told to use, if it is told so. */
  private removedChoice(choice: JsonNode): string | undefined {
    const [type = '', name] = [choice.get('type')?.text, choice.get('name')?.text];
    const offered = (choice.get('allowed_tools') ?? choice).get('tools');
    if (offered?.items?.length === 0) return [...this.removed][0];
    if (/^(auto|any|none|tool|function|custom|allowed_tools)$/.test(type))
      return name === undefined ? undefined : this.removedNames.get(name);
    if (this.kept.some((tool) => tool.get('type')?.text === type)) return undefined;
    // Naming a hosted tool is enough for some providers to offer it.
    const kind = this.hostedKind(choice);
    if (kind !== undefined) this.removed.add(kind);
    return kind;
  }

  private cleanList(owner: JsonNode, name: string, list: JsonNode): void {
    if (list.items) return list.keepItems((tool) => this.keeps(tool));
    owner.delete(name);
    this.removed.add('unknown');
  }

  private keeps(tool: JsonNode): boolean {
    const { clientMembers } = this.api;
    if (clientMembers && tool.members) return this.keepsSomeMember(tool, clientMembers);
    const kind = this.hostedKind(tool);
    if (kind === undefined) {
      this.kept.push(tool);
      return true;
    }
    this.removed.add(kind);
    this.removedNames.set(tool.get('name')?.text, kind);
    return false;
  }

  private keepsSomeMember(tool: JsonNode, clientMembers: ReadonlySet<string>): boolean {
    for (const name of tool.members?.keys() ?? []) {
      if (clientMembers.has(name) || this.settings.allow.hostedTools.includes(name)) continue;
      if (tool.get(name)) this.removed.add(name);
      tool.delete(name);
    }
    // Gemini's command line sends an empty list of functions where it has none.
    if ([...(tool.members?.values() ?? [])].some(({ items }) => items?.length !== 0)) this.kept.push(tool);
    return tool.members?.size !== 0;
  }

  /** The kind of a tool that runs outside the sandbox and is not allowed. */
  private hostedKind(tool: JsonNode): string | undefined {
    // LiteLLM searches its vector stores for any tool that has this member.
    const kind = tool.get('vector_store_ids')
      ? 'file_search'
      : tool.members
        ? this.api.hostedTool?.(tool, this.settings.upstream.kind)
        : 'unknown';
    const allowed = this.settings.allow.hostedTools;
    const isAllowed = kind && (isAllowedTool(kind, allowed) || allowed.includes(tool.get('type')?.text ?? ''));
    return isAllowed ? undefined : kind;
  }
}

function onlyForTool(kind: string): Refusal {
  const tool = kind.slice(0, 64).replace(/[^\w.-]/g, '?');
  const message = `The hosted tool ${tool} is off in this run, and this call was only for it. To turn it on, start the run with --allow-hosted-tool ${tool}.`;
  return new Refusal('hosted_tool_only', message, NO_RETRY).about({ tool });
}
