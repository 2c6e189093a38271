package io.github.dnsdiscovery.spring.internal.http.dial;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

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

    private static final long IDLE_NANOS = Duration.ofMinutes(10).toNanos();
    private static final Map<HttpClient, JdkCopies> BY_ORIGINAL = Collections.synchronizedMap(new WeakHashMap<>());

    private record Copy(HttpClient client, AtomicLong lastUsed) {}

    private final Map<String, Copy> byName = new ConcurrentHashMap<>();

    private JdkCopies() {}

    static HttpClient of(HttpClient original, @Nullable String tlsName) {
        Map<String, Copy> byName = BY_ORIGINAL.computeIfAbsent(original, absent -> new JdkCopies()).byName;
        String key = tlsName == null ? "" : tlsName;
        long now = System.nanoTime();
        Copy copy = byName.get(key);
        if (copy == null) {
            // Each has a thread, which ends once nothing refers to it.
            byName.values().removeIf(other -> now - other.lastUsed().get() > IDLE_NANOS);
            copy = byName.computeIfAbsent(key, absent -> new Copy(copy(original, tlsName), new AtomicLong(now)));
        }
        copy.lastUsed().set(now);
        return copy.client();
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
