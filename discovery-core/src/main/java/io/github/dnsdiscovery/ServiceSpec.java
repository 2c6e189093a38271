package io.github.dnsdiscovery;

import static java.util.Objects.requireNonNull;

import io.github.dnsdiscovery.internal.text.Printable;
import io.github.dnsdiscovery.internal.text.Secrets;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A service's name, URI and settings. It is immutable, so each {@code with} method returns a copy. The methods correspond to the settings under {@code discovery.services.NAME}. */
public final class ServiceSpec {

    private final String name;
    private final String uri;
    private final Settings settings;

    private ServiceSpec(String name, String uri, Settings settings) {
        this.name = name;
        this.uri = uri;
        this.settings = settings;
    }

    /**
     * Names a service. The URI is checked when it is resolved or watched.
     *
     * @param name what logs, errors and snapshot files call it
     * @param uri surrounding white space is ignored
     */
    public static ServiceSpec of(String name, String uri) {
        return new ServiceSpec(requireNonNull(name, "name"), uri.strip(), new Settings());
    }

    /**
     * Sets the endpoints to use when neither DNS nor the snapshot provides any, or when DNS is disabled.
     *
     * <p>An entry of the form {@code host:port} takes everything else from the service's URI. An entry that is a whole
     * URL, such as {@code http://localhost:5000/v3}, is used as it is written, and takes no credentials, path or options
     * from the service's URI.
     */
    public ServiceSpec withFallback(List<String> entries) {
        return with(copy -> copy.fallback = List.copyOf(entries));
    }

    /** Sets the shortest time between lookups, whatever the TTL; 5 seconds by default. */
    public ServiceSpec withMinRefresh(Duration interval) {
        return with(copy -> copy.minRefresh = interval);
    }

    /** Sets the longest time between lookups, whatever the TTL; 5 minutes by default. */
    public ServiceSpec withMaxRefresh(Duration interval) {
        return with(copy -> copy.maxRefresh = interval);
    }

    /** Sets how long the last good answer stays in use while lookups fail; 24 hours by default. */
    public ServiceSpec withMaxStale(Duration age) {
        return with(copy -> copy.maxStale = age);
    }

    /**
     * Sets how long the last endpoints stay in use once DNS says that the records no longer exist. The default is 30
     * seconds, or the {@linkplain #withMaxStale maximum staleness} if that is shorter. Zero follows a service that is scaled to zero at once.
     */
    public ServiceSpec withMaxStaleEmpty(Duration time) {
        return with(copy -> copy.maxStaleEmpty = time);
    }

    /** Sets how long an endpoint stays after it goes missing from the answers; not at all by default. */
    public ServiceSpec withRemoveAfter(Duration grace) {
        return with(copy -> copy.removeAfter = grace);
    }

    /** Tries a TCP connection to each endpoint this often, and ejects those that do not accept it; off by default. */
    public ServiceSpec withCheckInterval(Duration interval) {
        return with(copy -> copy.checkInterval = interval);
    }

    /** Sets whether SRV targets are replaced by their IP addresses. */
    public ServiceSpec withResolveAddresses(boolean resolve) {
        return with(copy -> copy.resolveAddresses = resolve);
    }

    /** Sets a port to use in place of the SRV records' own. */
    public ServiceSpec withPort(int port) {
        return with(copy -> copy.port = port);
    }

    /**
     * Sets the name for TLS, {@code Host} and {@code :authority}, where all instances share one certificate. By default
     * it is the SRV target, or the name in a {@code dns} URI.
     */
    public ServiceSpec withServerName(String name) {
        return with(copy -> copy.serverName = name.strip());
    }

    /**
     * Rejects each SRV target that is not in or below one of these domains; {@code "."} allows any. By default a target must
     * lie in the service's own domain, such as {@code example.com} for {@code _api._tcp.example.com}.
     */
    public ServiceSpec withAllowedDomains(List<String> domains) {
        return with(copy -> copy.allowedDomains = List.copyOf(domains));
    }

    /** Sets how many failed calls in a row eject an address; 5 by default, and 0 is never. */
    public ServiceSpec withEjectAfter(int calls) {
        return with(copy -> copy.ejectAfter = calls);
    }

    /**
     * Sets how long every address of a priority must be unreachable before clients use a later priority. By default,
     * database, cache and broker clients and the {@link Router#dialer()} wait until DNS removes or demotes the primary, and other
     * clients fail over at once.
     */
    public ServiceSpec withFailoverAfter(Duration delay) {
        return with(copy -> copy.failoverAfter = requireNonNull(delay, "delay"));
    }

    /** Sets how long a connection may stay on its address once new connections go elsewhere; by default, as long as its server is alive. */
    public ServiceSpec withDrainTimeout(Duration timeout) {
        return with(copy -> copy.drainTimeout = timeout);
    }

    /** Sets which HTTP calls are repeated; none by default. */
    public ServiceSpec withRetry(Retry retry) {
        return with(copy -> copy.retry = requireNonNull(retry, "retry"));
    }

    /** Sets how to ask DNS for this service, in place of the shared settings. */
    public ServiceSpec withDns(DnsSettings dns) {
        return with(copy -> copy.dns = dns);
    }

    /** {@return the service's name} */
    public String name() {
        return name;
    }

    /** {@return the URI, with its secrets} */
    public String uri() {
        return uri;
    }

    /** {@return the fallback entries} */
    public List<String> fallback() {
        return settings.fallback;
    }

    /** {@return the shortest time between lookups, if set} */
    public Optional<Duration> minRefresh() {
        return Optional.ofNullable(settings.minRefresh);
    }

    /** {@return the longest time between lookups, if set} */
    public Optional<Duration> maxRefresh() {
        return Optional.ofNullable(settings.maxRefresh);
    }

    /** {@return how long the last good answer stays in use while lookups fail, if set} */
    public Optional<Duration> maxStale() {
        return Optional.ofNullable(settings.maxStale);
    }

    /** {@return how long the last endpoints stay in use after DNS says that the records are gone, if set} */
    public Optional<Duration> maxStaleEmpty() {
        return Optional.ofNullable(settings.maxStaleEmpty);
    }

    /** {@return how long an endpoint stays after it goes missing from the answers} */
    public Duration removeAfter() {
        return settings.removeAfter;
    }

    /** {@return how often each endpoint is checked, if at all} */
    public Optional<Duration> checkInterval() {
        return Optional.ofNullable(settings.checkInterval);
    }

    /** {@return whether SRV targets are replaced by their IP addresses} */
    public boolean resolveAddresses() {
        return settings.resolveAddresses;
    }

    /** {@return the port that replaces the SRV records' own, if set} */
    public Optional<Integer> port() {
        return Optional.ofNullable(settings.port);
    }

    /** {@return the name that replaces the targets' own, if set} */
    public Optional<String> serverName() {
        return Optional.ofNullable(settings.serverName);
    }

    /** {@return the domains that targets must lie in; empty for the default} */
    public List<String> allowedDomains() {
        return settings.allowedDomains;
    }

    /** {@return how many failed calls in a row eject an address; 0 for never} */
    public int ejectAfter() {
        return settings.ejectAfter;
    }

    /** {@return how long a priority must be unreachable before clients use a later one, if set} */
    public Optional<Duration> failoverAfter() {
        return Optional.ofNullable(settings.failoverAfter);
    }

    /** {@return how long a connection may stay on its address once new connections go elsewhere, if set} */
    public Optional<Duration> drainTimeout() {
        return Optional.ofNullable(settings.drainTimeout);
    }

    /** {@return which HTTP calls are repeated} */
    public Retry retry() {
        return settings.retry;
    }

    /** {@return this service's own DNS settings, if set} */
    public Optional<DnsSettings> dns() {
        return Optional.ofNullable(settings.dns);
    }

    /** {@return the name and the URI without its secrets} */
    @Override
    public String toString() {
        return Printable.of(name + " (" + Secrets.mask(uri) + ")");
    }

    private ServiceSpec with(Consumer<Settings> change) {
        Settings copy = settings.copy();
        change.accept(copy);
        return new ServiceSpec(name, uri, copy);
    }

    /** Every field holds an immutable value, so a shallow copy is a whole one. */
    private static final class Settings implements Cloneable {
        List<String> fallback = List.of();

        @Nullable
        Duration minRefresh;

        @Nullable
        Duration maxRefresh;

        @Nullable
        Duration maxStale;

        @Nullable
        Duration maxStaleEmpty;

        @Nullable
        Duration checkInterval;

        Duration removeAfter = Duration.ZERO;
        boolean resolveAddresses;

        @Nullable
        Integer port;

        @Nullable
        String serverName;

        List<String> allowedDomains = List.of();
        int ejectAfter = 5;
        Retry retry = Retry.NONE;

        @Nullable
        Duration failoverAfter;

        @Nullable
        Duration drainTimeout;

        @Nullable
        DnsSettings dns;

        Settings copy() {
            try {
                return (Settings) super.clone();
            } catch (CloneNotSupportedException e) {
                throw new AssertionError(e);
            }
        }
    }
}
