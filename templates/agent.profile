# For an agent behind llm-proxy-minimal: firejail --profile=agent.profile COMMAND
# It shares the machine's loopback, where the proxy listens. The nftables rules are what limits its network.

env ANTHROPIC_API_KEY=dummy
env ANTHROPIC_BASE_URL=http://127.0.0.1:{{PORT}}
env ANTHROPIC_API_BASE=http://127.0.0.1:{{PORT}}
rmenv PROXY_API_KEY
blacklist /etc/llm-proxy-minimal.env

# These would reach the network on the agent's behalf, as another user whom the rules do not hold.
blacklist /run/systemd/resolve
blacklist /run/nscd
blacklist /run/docker.sock
blacklist /run/podman
dbus-user none
dbus-system none

caps.drop all
nonewprivs
noroot
nogroups
seccomp
protocol unix,inet,inet6
ipc-namespace
private-dev
private-tmp
disable-mnt
