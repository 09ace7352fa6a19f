import { amount, type Payload } from '../../apis/reading.ts';
import { causeOf, isAboutKey, keyRefusal } from '../../upstream/failure-cause.ts';
import { isTemporary, type UpstreamGet } from '../../upstream/upstream-get.ts';
import type { Answerer, Margin } from '../answerer.ts';
import { dearestOf, type Catalogue, type ModelFacts, type Price, type StatedPrices } from '../price.ts';
import { deploymentsIn, named, providerOf, serving, withoutProvider, type Deployment } from './deployments.ts';
import { hasRates, priceIn } from './rates.ts';
import { remembered } from './remembered.ts';
import { onwardNames, isDetour, noRouting, readRouting, type Routing } from './routing.ts';

/** The sandbox chooses model names, so what is kept by name is bounded. */
const MAX_NAMES = 256;
/** To describe a model of these providers, LiteLLM would make a request that holds the name. */
const LOOKED_UP_ONLINE = /^(huggingface|ollama|lemonade)/;

/** A name that has no price must not make us ask on every call. */
const UNKNOWN_NAME_MS = 60_000;

interface Layout {
  all: Deployment[];
  isRouter: boolean;
  routing: Routing;
}

interface Candidate {
  deployment: Deployment;
  price: Price | undefined;
}

/** Prices and output limits, from what LiteLLM says of itself and from what its replies have shown. */
export class LiteLlmCatalogue implements Catalogue {
  private readonly deployments = remembered(() => this.readDeployments());
  private readonly routing = remembered(() => readRouting(this.getOrThrow));
  private readonly cacheSetting = remembered(() => this.get('/health/readiness/details'));
  private readonly listPrices = new Map<string, () => Promise<Payload>>();
  /** By the name asked for, then by deployment and model. */
  private readonly answerers = new Map<string, Map<string, Answerer>>();
  private readonly margins = new Map<string, Margin>();
  /** The names for which a reply has shown the margin, or that there is none. */
  private readonly marginShown = new Set<string>();
  private sawCacheHit = false;

  constructor(
    private readonly get: UpstreamGet,
    private readonly stated: StatedPrices = () => undefined,
  ) {}

  prepare(): void {
    this.layout().catch(() => {});
  }

  async mayAnswer(model: string): Promise<ModelFacts> {
    const facts = await this.factsOf(model, await this.layout());
    // The model may have been added since.
    return facts.price ? facts : this.factsOf(model, await this.layout(UNKNOWN_NAME_MS));
  }

  private async layout(mostAgeMs?: number): Promise<Layout> {
    const all = await this.deployments(mostAgeMs);
    // Only a router gives its deployments ids.
    const isRouter = all.some(({ id }) => id);
    return { all, isRouter, routing: isRouter ? await this.routing(mostAgeMs) : noRouting() };
  }

  private async factsOf(model: string, { all, isRouter, routing }: Layout): Promise<ModelFacts> {
    const seen = [...(this.answerers.get(model)?.values() ?? [])];
    const seenAs = (wanted: (answerer: Answerer) => boolean): Promise<Candidate[]> =>
      Promise.all(seen.filter(wanted).map((answerer) => this.answering(all, model, answerer)));

    let own = [...(await this.servingOf(all, routing, model)), ...(await seenAs(({ fallback }) => !fallback))];
    // Where one deployment of a name has answered, so may the others.
    const groups = new Set(own.map(({ deployment }) => deployment.name));
    own.push(
      ...all.filter(({ name }) => groups.has(name) && !name.includes('*')).map((one) => this.candidate(one, model)),
    );
    const isTeamsAlias = own.length === 0 && routing.detourAliases.has(model) && !this.stated(model);
    if (own.length === 0 && routing.mayHideAliases && !isTeamsAlias && !this.stated(model))
      own = all.map((one) => this.candidate(one, one.name)).filter(({ price }) => price);
    const onward = onwardNames(routing, model);
    const fallbacks = await Promise.all(onward.map((name) => this.servingOf(all, routing, name)));
    const unseen = onward.filter((name, at) => fallbacks[at]?.length === 0 && isDetour(routing, name));
    const others = [...fallbacks.flat(), ...(await seenAs(({ fallback }) => fallback !== undefined))];

    const ownPrices = own.length > 0 || isTeamsAlias ? own.map(({ price }) => price) : [this.stated(model)];
    const unseenPrices = unseen.map((name) => this.stated(name, model));
    // LiteLLM bills nothing for a fallback that it cannot price.
    const price = dearestOf([...ownPrices, ...unseenPrices, ...others.flatMap((other) => other.price ?? [])]);
    const deployments = [...own, ...others].map(({ deployment }) => deployment);
    const models = deployments.length > 0 ? deployments.map((one) => one.model) : [model];
    return {
      price,
      unpriced: unseen[unseenPrices.indexOf(undefined)],
      ...limitsOf(deployments),
      dropsZeroLimit: !models.every((one) => /claude/.test(one)),
      mayCostMore: () => isRouter && !this.marginShown.has(model),
    };
  }

  async answered(model: string, answerer: Answerer): Promise<ModelFacts> {
    const known = await this.deployments();
    const all = !answerer.deploymentId || named(known, answerer) ? known : await this.deployments(UNKNOWN_NAME_MS);
    if (answerer.model === undefined && !named(all, answerer)) {
      const possible = await this.servingOf(all, noRouting(), answerer.fallback ?? model);
      const price = possible.length > 0 ? dearestOf(possible.map((one) => one.price)) : this.stated(model);
      return { price, isGuess: price?.source !== 'flag' && possible.length > 1 };
    }
    const { deployment, price } = await this.answering(all, model, answerer);
    if (answerer.mayUseListPrice && deployment.hasOwnPrice && price?.source !== 'flag') {
      const atList = await this.withRates({ ...deployment, name: '*', info: undefined, isFree: false });
      return { price: dearestOf([price, this.candidate(atList, model).price]) ?? price, isGuess: true };
    }
    const isKnown = named(all, answerer) && this.margins.has(providerOf(deployment.model));
    return { price, isGuess: price?.source !== 'flag' && !isKnown };
  }

  learn(model: string, answerer: Answerer): void {
    this.sawCacheHit ||= answerer.cacheHit ?? false;
    const showsMargin = answerer.margin ?? !(answerer.fallback ?? answerer.cacheHit);
    if (showsMargin && this.marginShown.size < MAX_NAMES) this.marginShown.add(model);
    if (answerer.model === undefined) return;
    if (answerer.margin) this.margins.set(providerOf(answerer.model), answerer.margin);
    if (!this.answerers.has(model) && this.answerers.size < MAX_NAMES) this.answerers.set(model, new Map());
    this.answerers.get(model)?.set(`${answerer.deploymentId} ${answerer.model}`, answerer);
  }

  async hasCache(): Promise<boolean> {
    return this.sawCacheHit || Boolean((await this.cacheSetting().catch(() => undefined))?.json?.cache);
  }

  /** A temporary failure must not be remembered as "there is none". */
  private readonly getOrThrow: UpstreamGet = async (path) => {
    const reply = await this.get(path);
    // These also answer 500 for a model that LiteLLM does not know, and when it has no database.
    const saysNone = /^\/(utils|key)\//.test(path);
    if (isTemporary(reply.status) || (reply.status >= 500 && !saysNone))
      throw new Error(`${path.replace(/\?.*/, '')} answered ${reply.status}`);
    return reply;
  };

  private async readDeployments(): Promise<Deployment[]> {
    const { status, json } = await this.get('/model/info', true);
    const cause = status < 400 ? undefined : causeOf(status, JSON.stringify(json ?? ''));
    // A 403 only says that the key may not use this route.
    if (cause && isAboutKey(cause) && status !== 403) throw keyRefusal(cause, status, {}, cause);
    if (status >= 500 || status === 429) throw new Error(`/model/info answered ${status}`);
    return deploymentsIn(json?.data);
  }

  private servingOf(all: Deployment[], { aliases }: Routing, name: string): Promise<Candidate[]> {
    // A key's alias may name one of the router's.
    const once = aliases.get(name) ?? name;
    const deployments = serving(all, aliases.get(once) ?? once);
    return Promise.all(deployments.map(async (one) => this.candidate(await this.withRates(one), name)));
  }

  private async answering(all: Deployment[], asked: string, answerer: Answerer): Promise<Candidate> {
    const { model = '', fallback, deploymentId: id } = answerer;
    const deployment = named(all, answerer) ?? { name: '*', model, id, info: undefined, isFree: false };
    return this.candidate(await this.withRates(deployment), fallback ?? asked);
  }

  private candidate(deployment: Deployment, askedAs: string): Candidate {
    const { name, model, info, isFree } = deployment;
    const stated = this.stated(askedAs, name, model, withoutProvider(model));
    const listed = hasRates(info) || isFree ? priceIn(info, () => this.marginFor(model)) : undefined;
    return { deployment, price: stated ?? listed };
  }

  /** Until a provider has answered, the highest margin seen stands for its own. */
  private marginFor(model: string): Margin {
    const all = [...this.margins.values()];
    return (
      this.margins.get(providerOf(model)) ?? {
        fraction: Math.max(0, ...all.map(({ fraction }) => fraction)),
        fixedUsd: Math.max(0, ...all.map(({ fixedUsd }) => fixedUsd)),
      }
    );
  }

  /** A wildcard with no price of its own is billed at its model's list price. */
  private async withRates(deployment: Deployment): Promise<Deployment> {
    const { name, model, info, isFree } = deployment;
    if (!name.includes('*') || hasRates(info) || isFree || LOOKED_UP_ONLINE.test(model)) return deployment;
    if (this.listPrices.size >= MAX_NAMES) this.listPrices.clear();
    const read = async (): Promise<Payload> =>
      (await this.getOrThrow(`/utils/model_info?model=${encodeURIComponent(model)}`)).json?.model_info;
    const listPrice = this.listPrices.get(model) ?? remembered(read);
    this.listPrices.set(model, listPrice);
    return { ...deployment, info: await listPrice() };
  }
}

function limitsOf(deployments: Deployment[]): ModelFacts {
  const limits = deployments.flatMap(({ info }) => amount(info?.max_output_tokens) || []);
  const derivesThinking = deployments.some(
    ({ model, info }) => /claude/.test(model) && !info?.supports_adaptive_thinking,
  );
  return {
    ...(limits.length > 0 && { maxOutputTokens: Math.min(...limits), largestOutput: Math.max(...limits) }),
    derivesThinking,
  };
}
