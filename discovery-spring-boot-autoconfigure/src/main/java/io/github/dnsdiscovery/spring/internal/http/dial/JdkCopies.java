package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.Router;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.SingletonSupplier;

/**
 * The copies of one of the application's clients that dial for it: one without TLS, and one for each name, since a
 * connection that was verified for one name must not serve another. They follow no redirect and keep no cookie, as
 * they know only addresses.
 */
final class JdkCopies {
    /** For a client that has none, so that a silent address does not hold a call while another would serve. */
    static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);

    /** Where the copy without TLS sends the request that this thread is handing to it, as if to a proxy. */
    static final ThreadLocal<InetSocketAddress> DETOUR = new ThreadLocal<>();

    private static final long SWEEP_NANOS = Duration.ofSeconds(1).toNanos();

    /** Weak on both sides: a copy's threads end when nothing refers to it, and this map is tidied only when it is used. */
    private static final Map<HttpClient, WeakReference<JdkCopies>> BY_ORIGINAL = new WeakHashMap<>();

    private record Named(HttpClient client, Router listedBy) {}

    final HttpClient original;
    private final SingletonSupplier<HttpClient> withoutTls;
    private final Map<String, Named> byName = new ConcurrentHashMap<>();
    private volatile long swept = System.nanoTime();

    private JdkCopies(HttpClient original) {
        this.original = original;
        this.withoutTls = SingletonSupplier.of(() -> copy(original, null));
    }

    /** Clients that share the original share these, as they would its connections. */
    static synchronized JdkCopies of(HttpClient original) {
        WeakReference<JdkCopies> known = BY_ORIGINAL.get(original);
        JdkCopies copies = known == null ? null : known.get();
        if (copies == null) {
            copies = new JdkCopies(original);
            BY_ORIGINAL.put(original, new WeakReference<>(copies));
        }
        return copies;
    }

    HttpClient forNameOf(Attempt attempt) {
        if (!byName.isEmpty()
                && ((attempt.tls && !byName.containsKey(attempt.name())) || System.nanoTime() - swept > SWEEP_NANOS)) {
            dropDepartedNames();
        }
        return attempt.tls
                ? byName.computeIfAbsent(attempt.name(), name -> new Named(copy(original, name), attempt.router()))
                        .client()
                : withoutTls.obtain();
    }

    /** Calls that are under way finish all the same. */
    private void dropDepartedNames() {
        swept = System.nanoTime();
        Map<Router, Set<String>> listed = new HashMap<>();
        byName.entrySet()
                .removeIf(copy -> !listed.computeIfAbsent(copy.getValue().listedBy(), JdkCopies::namesOf)
                        .contains(copy.getKey()));
    }

    private static Set<String> namesOf(Router router) {
        return router.routes().exceptionally(closed -> List.of()).getNow(List.of()).stream()
                .map(Route::serverName)
                .collect(Collectors.toSet());
    }

    private static HttpClient copy(HttpClient original, @Nullable String tlsName) {
        SSLParameters parameters = original.sslParameters();
        if (tlsName != null && !tlsName.matches("[0-9.]+|.*:.*")) {
            parameters.setServerNames(List.of(new SNIHostName(tlsName)));
        }
        HttpClient.Builder builder = HttpClient.newBuilder()
                .version(original.version())
                .connectTimeout(original.connectTimeout().orElse(CONNECT_TIMEOUT))
                .proxy(new Detours())
                .sslParameters(parameters)
                .sslContext(tlsName == null ? original.sslContext() : NamedTls.context(original.sslContext(), tlsName));
        original.executor().ifPresent(builder::executor);
        original.authenticator().ifPresent(builder::authenticator);
        return builder.build();
    }

    private static final class Detours extends ProxySelector {
        @Override
        public List<Proxy> select(URI uri) {
            InetSocketAddress detour = DETOUR.get();
            return List.of(detour == null ? Proxy.NO_PROXY : new Proxy(Proxy.Type.HTTP, detour));
        }

        @Override
        public void connectFailed(URI uri, SocketAddress address, IOException failure) {}
    }
}
