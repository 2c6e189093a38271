package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.Router;
import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.http.call.CallLease;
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
import java.util.WeakHashMap;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/**
 * The copies of one of the application's clients that dial for it: for each service one without TLS, and one for
 * each name, since a connection that was verified for one name must not serve another. They follow no redirect and keep
 * no cookie, as they know only addresses.
 */
final class JdkClientCache {
    /** For a client that has none, so that a silent address does not hold a call while another would serve. */
    static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);

    /** Where the copy without TLS sends the request that this thread is handing to it, as if to a proxy. */
    static final ThreadLocal<InetSocketAddress> DETOUR = new ThreadLocal<>();

    /** Weak on both sides: a copy's threads end when nothing refers to it, and this map is tidied only when it is used. */
    private static final Map<HttpClient, WeakReference<JdkClientCache>> BY_ORIGINAL = new WeakHashMap<>();

    /** The name is null for calls without TLS. */
    private record Key(Router service, @Nullable String tlsName) {}

    final HttpClient original;

    /** This object's lock guards the map and the fields of its values. */
    private final Map<Key, Copy> copies = new HashMap<>();

    private JdkClientCache(HttpClient original) {
        this.original = original;
    }

    /** Clients that share the original share these, as they would its connections. */
    static synchronized JdkClientCache of(HttpClient original) {
        WeakReference<JdkClientCache> known = BY_ORIGINAL.get(original);
        JdkClientCache copies = known == null ? null : known.get();
        if (copies == null) {
            copies = new JdkClientCache(original);
            BY_ORIGINAL.put(original, new WeakReference<>(copies));
        }
        return copies;
    }

    /** Returns the copy for a call. It is not shut down before that call's lease has been closed. */
    HttpClient clientFor(Attempt attempt, CallLease lease) {
        Key key = new Key(attempt.router(), attempt.tls ? attempt.name() : null);
        Copy copy;
        synchronized (this) {
            copy = copies.computeIfAbsent(key, Copy::new);
            copy.openCalls++;
        }
        lease.usesPool(copy, Copy.class, Copy::retire);
        lease.onClose(copy::callEnded);
        return copy.client;
    }

    /** The JDK cannot close the connections to one address, so a whole copy is shut down and a later call gets a new one. */
    private final class Copy {
        final Key key;
        final HttpClient client;
        final Runnable shutdown;
        int openCalls;
        boolean retired;

        Copy(Key key) {
            this.key = key;
            this.client = copy(original, key.tlsName());
            this.shutdown = JdkShutdown.of(client);
        }

        void retire() {
            synchronized (JdkClientCache.this) {
                copies.remove(key, this);
                retired = true;
                if (openCalls > 0) {
                    return;
                }
            }
            shutdown.run();
        }

        void callEnded() {
            synchronized (JdkClientCache.this) {
                openCalls--;
                if (openCalls > 0 || !retired) {
                    return;
                }
            }
            shutdown.run();
        }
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
                .sslContext(
                        tlsName == null
                                ? original.sslContext()
                                : ServerNameSslContext.context(original.sslContext(), tlsName));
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
