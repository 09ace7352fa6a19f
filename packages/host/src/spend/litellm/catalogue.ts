// What is said of LiteLLM here was seen in 1.108.22.
import { amount, type Payload } from '../../apis/reading.ts';
import { causeOf, isAboutKey, keyRefusal } from '../../upstream/failure-cause.ts';
import { isTemporary, type UpstreamGet } from '../../upstream/upstream-get.ts';
import type { Answerer, Margin } from '../answerer.ts';
import { highestPriceOf, type Catalogue, type ModelFacts, type Price, type StatedPrices } from '../price.ts';
import {
  deploymentsIn,
  deploymentThatAnswered,
  providerOf,
  deploymentsServing,
  namesToAskFor,
  withoutProvider,
  type Deployment,
} from './deployments.ts';
import { hasRates, priceIn } from './rates.ts';
import { remembered } from './remembered.ts';
import { reachableNames, isKeyRouteTarget, noRouting, readRouting, type Routing } from './routing.ts';

/** The agent chooses model names, so what is kept by name is bounded. */
const MAX_NAMES = 256;
/** LiteLLM looks these providers' models up online, so a name that the agent chose could carry data out. */
const LOOKED_UP_ONLINE = /^(huggingface|ollama|lemonade)/;

/** An unknown name has the deployments fetched again at most this often, and not on every call. */
const UNKNOWN_NAME_REFRESH_MS = 60_000;

interface ModelSetup {
  all: Deployment[];
  isRouter: boolean;
  routing: Routing;
}

/** A deployment that may answer a call, with its price. */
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
  /** What has answered so far: by the name asked for, then by deployment and model. */
  private readonly answerers = new Map<string, Map<string, Answerer>>();
  /** By provider. */
  private readonly margins = new Map<string, Margin>();
  /** The names for which a reply has shown the margin, or that there is none. */
  private readonly marginShown = new Set<string>();
  private sawCacheHit = false;

  constructor(
    private readonly get: UpstreamGet,
    private readonly stated: StatedPrices = () => undefined,
  ) {}

  prepare(): void {
    this.modelSetup().catch(() => {});
  }

  async names(): Promise<string[]> {
    return namesToAskFor(await this.deployments());
  }

  async mayAnswer(model: string): Promise<ModelFacts> {
    const facts = await this.factsOf(model, await this.modelSetup());
    // The model may have been added to LiteLLM since the deployments were fetched.
    return facts.price ? facts : this.factsOf(model, await this.modelSetup(UNKNOWN_NAME_REFRESH_MS));
  }

  private async modelSetup(maxAgeMs?: number): Promise<ModelSetup> {
    const all = await this.deployments(maxAgeMs);
    // Only a router gives its deployments ids.
    const isRouter = all.some(({ id }) => id);
    return { all, isRouter, routing: isRouter ? await this.routing(maxAgeMs) : noRouting() };
  }

  private async factsOf(model: string, { all, isRouter, routing }: ModelSetup): Promise<ModelFacts> {
    const pastAnswerers = [...(this.answerers.get(model)?.values() ?? [])];
    const pastCandidates = (wanted: (answerer: Answerer) => boolean): Promise<Candidate[]> =>
      Promise.all(pastAnswerers.filter(wanted).map((answerer) => this.candidateThatAnswered(all, model, answerer)));

    // First, the deployments of the name itself.
    const listed = await this.candidatesServing(all, routing, model);
    const answeredBefore = await pastCandidates(({ fallback }) => !fallback);
    let own = this.withSiblings([...listed, ...answeredBefore], all, model);
    const isUnlisted = own.length === 0 && !this.stated(model);
    const isKeyAlias = isUnlisted && routing.keyAliases.has(model);
    if (isUnlisted && !isKeyAlias && routing.mayHideAliases) {
      // The name may be an alias that this key cannot see, of any model.
      own = all.map((deployment) => this.candidate(deployment, deployment.name)).filter(({ price }) => price);
    }
    const ownPrices = own.length > 0 || isKeyAlias ? own.map(({ price }) => price) : [this.stated(model)];

    // Then, the deployments to which a fallback or an alias may send the call.
    const reachable = reachableNames(routing, model);
    const reachableCandidates = await Promise.all(reachable.map((name) => this.candidatesServing(all, routing, name)));
    const pastFallbacks = await pastCandidates(({ fallback }) => fallback !== undefined);
    const others = [...reachableCandidates.flat(), ...pastFallbacks];
    // LiteLLM bills nothing for a fallback that it cannot price.
    const otherPrices = others.flatMap(({ price }) => price ?? []);

    // Last, the targets that are hidden from this key. Only --price can price those.
    const hidden = reachable.filter(
      (name, at) => reachableCandidates[at]?.length === 0 && isKeyRouteTarget(routing, name),
    );
    const hiddenPrices = hidden.map((name) => this.stated(name, model));

    const deployments = [...own, ...others].map(({ deployment }) => deployment);
    const models = deployments.length > 0 ? deployments.map((deployment) => deployment.model) : [model];
    return {
      price: highestPriceOf([...ownPrices, ...hiddenPrices, ...otherPrices]),
      unpriced: hidden[hiddenPrices.indexOf(undefined)],
      ...limitsOf(deployments),
      dropsZeroLimit: !models.every((name) => /claude/.test(name)),
      mayHaveUnseenMargin: () => isRouter && !this.marginShown.has(model),
    };
  }

  /** Where one deployment of a name may answer, so may the other deployments of that name. */
  private withSiblings(candidates: Candidate[], all: Deployment[], askedAs: string): Candidate[] {
    const names = new Set(candidates.map(({ deployment }) => deployment.name));
    const siblings = all.filter(({ name }) => names.has(name) && !name.includes('*'));
    return [...candidates, ...siblings.map((deployment) => this.candidate(deployment, askedAs))];
  }

  async answered(model: string, answerer: Answerer): Promise<ModelFacts> {
    const known = await this.deployments();
    const isNewDeployment = answerer.deploymentId && !deploymentThatAnswered(known, answerer);
    const all = isNewDeployment ? await this.deployments(UNKNOWN_NAME_REFRESH_MS) : known;
    if (answerer.model === undefined && !deploymentThatAnswered(all, answerer)) {
      // The reply does not say which deployment answered, so the most expensive one counts.
      const possible = await this.candidatesServing(all, noRouting(), answerer.fallback ?? model);
      const price = possible.length > 0 ? highestPriceOf(possible.map((one) => one.price)) : this.stated(model);
      return { price, isGuess: price?.source !== 'flag' && possible.length > 1 };
    }
    const { deployment, price } = await this.candidateThatAnswered(all, model, answerer);
    if (answerer.mayUseListPrice && deployment.hasOwnPrice && price?.source !== 'flag') {
      const atList = await this.withRates({ ...deployment, name: '*', info: undefined, isFree: false });
      return { price: highestPriceOf([price, this.candidate(atList, model).price]) ?? price, isGuess: true };
    }
    const isKnown = deploymentThatAnswered(all, answerer) && this.margins.has(providerOf(deployment.model));
    return { price, isGuess: price?.source !== 'flag' && !isKnown };
  }

  learn(model: string, answerer: Answerer): void {
    this.sawCacheHit ||= answerer.cacheHit ?? false;
    // A reply that states no margin shows that there is none, unless it came from a fallback or from the cache.
    const showsMargin = answerer.margin ?? !(answerer.fallback ?? answerer.cacheHit);
    if (showsMargin && this.marginShown.size < MAX_NAMES) this.marginShown.add(model);
    if (answerer.model === undefined) return;
    if (answerer.margin) this.margins.set(providerOf(answerer.model), answerer.margin);
    if (!this.answerers.has(model) && this.answerers.size < MAX_NAMES) this.answerers.set(model, new Map());
    this.answerers.get(model)?.set(`${answerer.deploymentId} ${answerer.model}`, answerer);
  }

  async hasCache(): Promise<boolean> {
    if (this.sawCacheHit) return true;
    const readiness = await this.cacheSetting().catch(() => undefined);
    return Boolean(readiness?.json?.cache);
  }

  /** A temporary failure must not be remembered as "there is none". */
  private readonly getOrThrow: UpstreamGet = async (path) => {
    const reply = await this.get(path);
    // LiteLLM also answers 500 on /utils/ for a model that it does not know, and on /key/ when it has no database.
    const errorMeansNone = /^\/(utils|key)\//.test(path);
    if (isTemporary(reply.status) || (reply.status >= 500 && !errorMeansNone))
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

  private candidatesServing(all: Deployment[], { aliases }: Routing, name: string): Promise<Candidate[]> {
    // A key's alias may name one of the router's.
    const once = aliases.get(name) ?? name;
    const deployments = deploymentsServing(all, aliases.get(once) ?? once);
    return Promise.all(deployments.map(async (one) => this.candidate(await this.withRates(one), name)));
  }

  private async candidateThatAnswered(all: Deployment[], asked: string, answerer: Answerer): Promise<Candidate> {
    const { model = '', fallback, deploymentId: id } = answerer;
    const deployment = deploymentThatAnswered(all, answerer) ?? {
      name: '*',
      model,
      id,
      info: undefined,
      isFree: false,
    };
    return this.candidate(await this.withRates(deployment), fallback ?? asked);
  }

  private candidate(deployment: Deployment, askedAs: string): Candidate {
    const { name, model, info, isFree } = deployment;
    const stated = this.stated(askedAs, name, model, withoutProvider(model));
    const listed = hasRates(info) || isFree ? priceIn(info, () => this.marginFor(model)) : undefined;
    return { deployment, price: stated ?? listed };
  }

  /** Until a provider has answered, its margin is assumed to be the highest that any other has shown. */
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
