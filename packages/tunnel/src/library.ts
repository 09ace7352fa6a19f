export {
  getUpstreamProxyEnv,
  initUpstreamProxy,
  type UpstreamProxy,
  type UpstreamProxyOptions,
} from './relay/upstream-proxy.ts';
