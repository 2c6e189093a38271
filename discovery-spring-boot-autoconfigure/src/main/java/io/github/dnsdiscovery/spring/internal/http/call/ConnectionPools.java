package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import org.springframework.util.ConcurrentReferenceHashMap;
import org.springframework.util.ConcurrentReferenceHashMap.ReferenceType;

/**
 * Closes the connection pools that HTTP libraries keep for the addresses that DNS has removed from one service. No
 * library does that by default, so an application would otherwise grow with every deployment of the service.
 *
 * <p>An address counts as removed once DNS no longer lists it and its last call has ended. Some libraries can close the
 * connections of a name only all together. Such a pool is closed when half of its addresses have been removed, which
 * limits both what is left over and how often the remaining addresses need new connections.
 */
public final class ConnectionPools {

    /** An entry is collected with its service, because no value refers to its router. */
    private static final Map<ClientRouter, ConnectionPools> BY_ROUTER = new WeakHashMap<>();

    /** Spares a call the lock of {@link #BY_ROUTER}. Any garbage collection may empty it. */
    private static final Map<ClientRouter, ConnectionPools> RECENTLY_USED =
            new ConcurrentReferenceHashMap<>(16, ReferenceType.WEAK);

    /** An address and the name that a client uses for the server there. */
    public record Server(String name, InetSocketAddress address) {
        public static Server of(Route route) {
            return new Server(route.serverName(), route.address());
        }
    }

    private record Pool(Set<Server> servers, Consumer<Object> close) {}

    private record PoolId(WeakReference<Object> owner, Object key) {}

    /** Counts the open calls to one server, so that a call to a known server with a known pool takes no lock. */
    static final class OpenCalls {
        private static final int REMOVED = -1;

        final Server server;

        /** Once this is {@link #REMOVED} it stays so, and the server's next call gets a new counter. */
        private final AtomicInteger count = new AtomicInteger();

        /** The pool that was recorded for the server last. Null once any pool has been closed since then. */
        private volatile @Nullable PoolId latestPool;

        private OpenCalls(Server server) {
            this.server = server;
        }

        private boolean tryStart() {
            return count.updateAndGet(calls -> calls == REMOVED ? REMOVED : calls + 1) != REMOVED;
        }

        /** Ends one call, and returns whether it was the last open call to the server. */
        boolean end() {
            return count.decrementAndGet() == 0;
        }

        private boolean tryRemove() {
            return count.compareAndSet(0, REMOVED);
        }
    }

    private final Map<Object, Map<Object, Pool>> poolsByOwner = new WeakHashMap<>();

    /** Entries are added and removed only under this object's lock, and are read without it. */
    private final Map<Server, OpenCalls> openCalls = new ConcurrentHashMap<>();

    private int openRedirects;

    /** Whether {@link #closeRemoved} was put off because of an open redirect. */
    private boolean closePostponed;

    private ConnectionPools() {}

    static ConnectionPools of(ClientRouter router) {
        ConnectionPools pools = RECENTLY_USED.get(router);
        if (pools == null) {
            pools = findOrCreate(router);
            RECENTLY_USED.put(router, pools);
        }
        return pools;
    }

    private static ConnectionPools findOrCreate(ClientRouter router) {
        synchronized (BY_ROUTER) {
            ConnectionPools pools = BY_ROUTER.get(router);
            if (pools == null) {
                ConnectionPools created = new ConnectionPools();
                router.addListener(() -> created.closeRemoved(router));
                BY_ROUTER.put(router, created);
                return created;
            }
            return pools;
        }
    }

    /**
     * Records that a pool may have connections to a server.
     *
     * @param owner the library's object that has the pool. It is held weakly, so that the application can drop its client
     * @param key tells the owner's pools apart
     * @param close is given the owner. Neither it nor the key may refer to the owner
     */
    @SuppressWarnings("unchecked") // The task is only ever given the owner that it was registered with.
    public synchronized <T> void add(Server server, T owner, Object key, Consumer<T> close) {
        poolsByOwner
                .computeIfAbsent(owner, absent -> new HashMap<>())
                .computeIfAbsent(key, absent -> new Pool(new HashSet<>(), (Consumer<Object>) close))
                .servers()
                .add(server);
    }

    /** Like {@link #add}, but does nothing if that pool is the one that was recorded for the server last. */
    @SuppressWarnings(
            "ReferenceEquality") // An owner is a library's object, which only its identity tells from another.
    <T> void addUnlessKnown(OpenCalls calls, T owner, Object key, Consumer<T> close) {
        PoolId latest = calls.latestPool;
        if (latest != null && latest.owner().get() == owner && latest.key().equals(key)) {
            return;
        }
        synchronized (this) {
            add(calls.server, owner, key, close);
            calls.latestPool = new PoolId(new WeakReference<>(owner), key);
        }
    }

    /** Counts a call until {@link OpenCalls#end()}. If the server's pools are being closed, this waits until they are. */
    OpenCalls callStarted(Server server) {
        OpenCalls calls = openCalls.get(server);
        if (calls != null && calls.tryStart()) {
            return calls;
        }
        synchronized (this) {
            calls = openCalls.computeIfAbsent(server, OpenCalls::new);
            calls.count.incrementAndGet();
            return calls;
        }
    }

    /**
     * Keeps all pools open until {@link #redirectEnded}. A redirected request that waits for a connection would fail if
     * its pool were closed, and could not be sent again.
     */
    synchronized void redirectStarted() {
        openRedirects++;
    }

    synchronized void redirectEnded(ClientRouter router) {
        openRedirects--;
        if (closePostponed) {
            closeRemoved(router);
        }
    }

    /**
     * Closes the pools of removed addresses. That happens under the lock, so that no call to a removed address can start
     * on a pool that is being closed.
     */
    synchronized void closeRemoved(ClientRouter router) {
        closePostponed = openRedirects > 0;
        if (closePostponed) {
            return;
        }
        List<Route> routes = router.routes().exceptionally(closed -> List.of()).getNow(null);
        if (routes == null) {
            // The new targets have no addresses yet. The router calls its listeners again when they do.
            return;
        }
        Set<Server> inUse = routes.stream().map(Server::of).collect(Collectors.toCollection(HashSet::new));
        openCalls.values().removeIf(calls -> !inUse.contains(calls.server) && calls.tryRemove());
        inUse.addAll(openCalls.keySet());
        // Closing a pool may start or end calls on this thread, so the maps are updated first.
        List<Runnable> closes = new ArrayList<>();
        poolsByOwner.forEach((owner, pools) -> {
            for (var remaining = pools.values().iterator(); remaining.hasNext(); ) {
                Pool pool = remaining.next();
                long serversInUse =
                        pool.servers().stream().filter(inUse::contains).count();
                if (2 * serversInUse <= pool.servers().size()) {
                    remaining.remove();
                    closes.add(() -> pool.close().accept(owner));
                }
            }
        });
        if (!closes.isEmpty()) {
            openCalls.values().forEach(calls -> calls.latestPool = null);
        }
        closes.forEach(ConnectionPools::runLoggingFailure);
    }

    /** A pool may be closed at the end of an application's call, and a failure to close it must not fail that call. */
    private static void runLoggingFailure(Runnable close) {
        try {
            close.run();
        } catch (RuntimeException failure) {
            LoggerFactory.getLogger(ConnectionPools.class)
                    .warn(
                            "Could not close the idle HTTP connections to an address that DNS has removed. Calls are not affected. The connections stay open until the server or the idle timeout of the HTTP client closes them.",
                            failure);
        }
    }
}
