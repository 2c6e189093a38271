package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.internal.spi.ClientRouter;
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
 * Holds the copies of one of the application's JDK clients that the {@link JdkDialer} sends requests with. Each service
 * has one copy for calls without TLS, and one for each TLS name, because a connection that was verified for one name
 * must not serve another. The copies follow no redirects and keep no cookies, because their URLs hold addresses and not
 * names.
 */
final class JdkClientCache {
    /**
     * The connect timeout of a copy whose original has none, so that an unresponsive address does not hold up a call
     * that another could serve.
     */
    static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);

    /**
     * While this is set, a copy sends the thread's request to that address as if it were a proxy. That gets the name
     * into {@code Host} over plain HTTP when the JDK does not allow the header to be set.
     */
    static final ThreadLocal<InetSocketAddress> PROXY_ADDRESS = new ThreadLocal<>();

    /**
     * The values are weak as well as the keys. A copy's threads end only when nothing refers to it, and this map drops
     * its stale entries only when it is used.
     */
    private static final Map<HttpClient, WeakReference<JdkClientCache>> BY_ORIGINAL = new WeakHashMap<>();

    /** The TLS name is null for calls without TLS. */
    private record Key(ClientRouter router, @Nullable String tlsName) {}

    final HttpClient original;

    /** This object's lock guards the map and the fields of its values. */
    private final Map<Key, Entry> entries = new HashMap<>();

    private JdkClientCache(HttpClient original) {
        this.original = original;
    }

    /**
     * Returns the cache for a client. Spring clients that share a JDK client share its copies, as they would share its
     * connections.
     */
    static synchronized JdkClientCache of(HttpClient original) {
        WeakReference<JdkClientCache> cached = BY_ORIGINAL.get(original);
        JdkClientCache cache = cached == null ? null : cached.get();
        if (cache == null) {
            cache = new JdkClientCache(original);
            BY_ORIGINAL.put(original, new WeakReference<>(cache));
        }
        return cache;
    }

    /** Returns the copy for a call. It is not shut down before that call's lease has been closed. */
    HttpClient clientFor(Attempt attempt, CallLease lease) {
        Key key = new Key(attempt.router(), attempt.usesTls() ? attempt.serverName() : null);
        Entry entry;
        synchronized (this) {
            entry = entries.computeIfAbsent(key, Entry::new);
            entry.openCalls++;
        }
        lease.usesPool(entry, Entry.class, Entry::retire);
        lease.onClose(entry::callEnded);
        return entry.client;
    }

    /**
     * One copy. The JDK cannot close the connections to a single address, so the whole copy is retired instead. It
     * shuts down after its last call, and later calls get a new one.
     */
    private final class Entry {
        final Key key;
        final HttpClient client;
        final Runnable shutdown;
        int openCalls;
        boolean retired;

        Entry(Key key) {
            this.key = key;
            this.client = copyOf(original, key.tlsName());
            this.shutdown = JdkShutdown.of(client);
        }

        void retire() {
            synchronized (JdkClientCache.this) {
                entries.remove(key, this);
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

    private static HttpClient copyOf(HttpClient original, @Nullable String tlsName) {
        SSLParameters parameters = original.sslParameters();
        // SNI does not allow an IP address as the name (RFC 6066, section 3).
        if (tlsName != null && !tlsName.matches("[0-9.]+|.*:.*")) {
            parameters.setServerNames(List.of(new SNIHostName(tlsName)));
        }
        HttpClient.Builder builder = HttpClient.newBuilder()
                .version(original.version())
                .connectTimeout(original.connectTimeout().orElse(CONNECT_TIMEOUT))
                .proxy(new ThreadLocalProxySelector())
                .sslParameters(parameters)
                .sslContext(
                        tlsName == null
                                ? original.sslContext()
                                : ServerNameSslContext.create(original.sslContext(), tlsName));
        original.executor().ifPresent(builder::executor);
        original.authenticator().ifPresent(builder::authenticator);
        return builder.build();
    }

    private static final class ThreadLocalProxySelector extends ProxySelector {
        @Override
        public List<Proxy> select(URI uri) {
            InetSocketAddress proxyAddress = PROXY_ADDRESS.get();
            return List.of(proxyAddress == null ? Proxy.NO_PROXY : new Proxy(Proxy.Type.HTTP, proxyAddress));
        }

        @Override
        public void connectFailed(URI uri, SocketAddress address, IOException failure) {}
    }
}
