package io.github.dnsdiscovery.internal.client;

import io.github.dnsdiscovery.DiscoveryException;
import io.github.dnsdiscovery.DnsSettings;
import io.github.dnsdiscovery.internal.client.system.JvmResolver;
import io.github.dnsdiscovery.internal.client.system.SearchPath;
import io.github.dnsdiscovery.internal.client.system.SystemConfig;
import io.github.dnsdiscovery.internal.dns.Announcements;
import io.github.dnsdiscovery.internal.dns.Answer;
import io.github.dnsdiscovery.internal.dns.DnsClient;
import io.github.dnsdiscovery.internal.dns.DnsSession;
import io.github.dnsdiscovery.internal.dns.Names;
import io.github.dnsdiscovery.internal.text.Durations;
import io.github.dnsdiscovery.internal.text.Lists;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;

/** A DNS client with one service's validated settings. */
final class ConfiguredClient implements DnsClient {
    private static final Duration MAX_TIMEOUT = Duration.ofHours(1);
    private static final List<Integer> IPV4 = List.of(Type.A);
    private static final List<Integer> BOTH = List.of(Type.A, Type.AAAA);

    private final DnsSettings settings;
    private final Supplier<DnsSession> sessions;
    private final Announcements announcements;
    private final JvmFallback jvmFallback;
    private final SystemConfig system;
    private final ClientResources resources;
    private final List<Integer> addressTypes;
    private final @Nullable List<Name> search;

    ConfiguredClient(
            DnsSettings settings,
            Supplier<DnsSession> sessions,
            Announcements announcements,
            JvmFallback jvmFallback,
            SystemConfig system,
            ClientResources resources) {
        this.settings = settings;
        this.sessions = sessions;
        this.announcements = announcements;
        this.jvmFallback = jvmFallback;
        this.system = system;
        this.resources = resources;
        this.addressTypes = addressTypes(settings);
        this.search = settings.search().isPresent() ? domains(settings.search().get()) : null;
        Duration timeout = settings.timeout();
        if (timeout.compareTo(Duration.ofMillis(10)) < 0 || timeout.compareTo(MAX_TIMEOUT) > 0) {
            throw new DiscoveryException("discovery.dns.timeout is " + Durations.format(timeout)
                    + ". Set it to a duration from 10ms to 1h, such as 5s");
        }
    }

    private static List<Integer> addressTypes(DnsSettings settings) {
        if (settings.addressTypes().isEmpty()) {
            return Boolean.getBoolean("java.net.preferIPv4Stack") ? IPV4 : BOTH;
        }
        Set<Integer> types = new TreeSet<>();
        for (String type : Lists.tidy(settings.addressTypes())) {
            types.add(
                    switch (type.toLowerCase(Locale.ROOT)) {
                        case "ipv4" -> Type.A;
                        case "ipv6" -> Type.AAAA;
                        default ->
                            throw new DiscoveryException("discovery.dns.address-types has the entry '" + type
                                    + "'. List ipv4, ipv6 or both");
                    });
        }
        return List.copyOf(types);
    }

    private static List<Name> domains(List<String> search) {
        List<Name> domains = new ArrayList<>();
        for (String domain : Lists.tidy(search)) {
            Name name = Names.parse(domain);
            if (name != null) {
                domains.add(name);
            } else if (!domain.isEmpty() && !domain.equals(".")) {
                throw new DiscoveryException("discovery.dns.search has the entry '" + domain
                        + "', which is not a domain. List domains such as example.com");
            }
        }
        return domains;
    }

    @Override
    public DnsSession open() {
        return sessions.get();
    }

    @Override
    public DnsSettings settings() {
        return settings;
    }

    @Override
    public CompletableFuture<Boolean> refreshSystemConfig() {
        return system.refresh();
    }

    @Override
    public List<InetAddress> inHostsFile(Name name) {
        return Names.isLocalhost(name) ? List.of() : wanted(system.inHostsFile(name));
    }

    @Override
    public JvmFallback jvmFallback() {
        return jvmFallback;
    }

    @Override
    public @Nullable Duration jvmCacheTime() {
        return JvmResolver.cacheTime();
    }

    @Override
    public CompletableFuture<List<InetAddress>> resolveWithJvm(String host) {
        return resources.jvm().apply(host).thenApply(this::wanted);
    }

    private List<InetAddress> wanted(List<InetAddress> addresses) {
        return addresses.stream()
                .filter(address -> addressTypes.contains(address instanceof Inet4Address ? Type.A : Type.AAAA))
                .toList();
    }

    @Override
    public boolean isEnabled() {
        return settings.enabled();
    }

    @Override
    public Duration timeout() {
        return settings.timeout();
    }

    @Override
    public List<Integer> addressTypes() {
        return addressTypes;
    }

    @Override
    public boolean hasRouteTo(InetAddress address) {
        return resources.routes().test(address);
    }

    @Override
    public Announcements announcements() {
        return announcements;
    }

    @Override
    public Answer checkStored(Answer answer) {
        if (settings.requireSigned() && !answer.validated()) {
            return Answer.failure(answer.question(), "the snapshot has the answer without DNSSEC validation");
        }
        return !settings.trustAnchors().isEmpty() || !answer.validated()
                ? answer
                : new Answer(
                        answer.question(),
                        answer.status(),
                        answer.records(),
                        answer.additional(),
                        answer.ttl(),
                        false,
                        answer.diagnostic(),
                        answer.link(),
                        answer.serverIndex());
    }

    @Override
    public List<Name> candidates(Name name) {
        if (Names.isLocalhost(name) || (search != null && search.isEmpty())) {
            return List.of(name);
        }
        SearchPath systems = system.current().searchPath();
        return (search == null ? systems : new SearchPath(search, systems.ndots())).candidates(name);
    }
}
