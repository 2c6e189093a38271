package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
import io.github.dnsdiscovery.spring.internal.http.call.ConnectionPools.OpenCalls;
import io.github.dnsdiscovery.spring.internal.http.call.ConnectionPools.Server;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The {@link ClientLease} of one HTTP request, from before it connects until its response has been read or closed. Through it
 * the router frees a caller whose server has died. Any thread may call it.
 *
 * <p>Once the headers have arrived, it refers to the response only weakly. So if the application drops a response without
 * reading or closing it, the lease is closed after the next garbage collection.
 */
public final class CallLease {

    private static final ReferenceQueue<ResponseBodyMonitor> DROPPED_RESPONSES = new ReferenceQueue<>();

    /**
     * Keeps the leases that were aborted while nobody was reading. The router drops such a lease, and the reference to
     * its response is queued only while that reference is itself reachable.
     */
    private static final Set<CallLease> ABORTED_BETWEEN_READS = ConcurrentHashMap.newKeySet();

    private final ClientRoute route;
    private final DiscoveredService service;
    private final ClientRouter router;
    private final ConnectionPools pools;
    private final OpenCalls openCalls;

    /** Null after the router has aborted the lease, or after this object has been closed. */
    private @Nullable ClientLease lease;

    /** Fails the request while it waits for the response headers. Null once the body is monitored. */
    private @Nullable Runnable abortRequest;
    /** Non-null from {@link #responseComesFromAddress} until the body is monitored. */
    private @Nullable Runnable closeConnection;

    private @Nullable Runnable onClose;
    private @Nullable ResponseReference response;

    /** The number of reads that wait for the server. {@code Long.MAX_VALUE} stands for a subscriber's unbounded demand. */
    private long pendingReads;

    private boolean followingRedirect;
    private boolean aborted;
    private boolean closed;

    private CallLease(ClientRoute route, DiscoveredService service) {
        this.route = route;
        this.service = service;
        this.router = ClientRouter.of(service);
        this.pools = ConnectionPools.of(router);
        this.openCalls = pools.callStarted(Server.of(route));
    }

    /**
     * Takes a lease for a request that is about to connect.
     *
     * @param abortRequest frees a caller that waits for the headers, and runs on a worker thread of the router
     */
    static CallLease open(ClientRoute route, DiscoveredService service, Runnable abortRequest) {
        closeLeasesOfDroppedResponses();
        CallLease call = new CallLease(route, service);

        synchronized (call) {
            call.abortRequest = abortRequest;
            call.takeLease().setAwaitingResponse(true);
        }
        return call;
    }

    private ClientLease takeLease() {
        ClientLease newLease = route.lease(() -> {}, this::abort);
        // Dropped responses are otherwise noticed only at the next request, which may never come.
        newLease.onStall(CallLease::closeLeasesOfDroppedResponses);
        lease = newLease;
        return newLease;
    }

    private static void closeLeasesOfDroppedResponses() {
        Reference<?> dropped;
        while ((dropped = DROPPED_RESPONSES.poll()) != null) {
            ((ResponseReference) dropped).call.close();
        }
    }

    public ConnectionPools pools() {
        return pools;
    }

    public Server server() {
        return openCalls.server;
    }

    /** Records the pool that this call takes its connection from. See {@link ConnectionPools#add}. */
    public <T> void usesPool(T owner, Object key, Consumer<T> close) {
        pools.addUnlessKnown(openCalls, owner, key, close);
    }

    /**
     * Records that the response comes straight from the route's address, and not from a proxy or the target of a
     * redirect. Only then is its body monitored.
     *
     * @param closeConnection makes a pending read of the body return or fail
     */
    public synchronized void responseComesFromAddress(Runnable closeConnection) {
        if (!closed) {
            this.closeConnection = closeConnection;
        }
    }

    /** Records whether the library is between a redirect and the final response. No pool is closed meanwhile. */
    public void setFollowingRedirect(boolean following) {
        synchronized (this) {
            if (followingRedirect == following || (following && closed)) {
                return;
            }
            followingRedirect = following;
        }
        if (following) {
            pools.redirectStarted();
        } else {
            pools.redirectEnded(router);
        }
    }

    /** Sets the one task that runs when the call has ended. If it has ended already, the task runs now. */
    public void onClose(Runnable task) {
        synchronized (this) {
            if (!closed) {
                onClose = task;
                return;
            }
        }
        task.run();
    }

    /** Switches from waiting for the headers to monitoring the body. Returns null if the body cannot be monitored. */
    synchronized @Nullable ResponseBodyMonitor monitorResponseBody() {
        if (closeConnection == null) {
            return null;
        }
        ResponseBodyMonitor monitor = new ResponseBodyMonitor(this, closeConnection);
        response = new ResponseReference(monitor, this);
        // Both tasks refer to the library's objects, and through those they could keep a dropped response alive.
        closeConnection = null;
        abortRequest = null;
        onDataReceived();
        if (lease != null) {
            lease.setAwaitingResponse(false);
            lease.setReading(true);
        }
        return monitor;
    }

    /**
     * Data that is read after an abort is ignored, because it was buffered earlier and does not show that the server is
     * alive.
     */
    synchronized void onDataReceived() {
        if (lease != null && !aborted) {
            lease.onDataReceived();
        }
    }

    synchronized void readsStarted(long count) {
        pendingReads += Math.min(count, Long.MAX_VALUE - pendingReads);
        if (lease == null && !closed) {
            takeLease().setReading(true);
        }
    }

    synchronized void readEnded(boolean gotData) {
        if (pendingReads != Long.MAX_VALUE) {
            pendingReads--;
        }
        if (gotData) {
            onDataReceived();
        }
    }

    /**
     * A caller that is not reading is not blocked, and the rest of its response may have arrived already. Its connection
     * stays open, and its next read takes a new lease, which the router aborts in turn if that read blocks.
     */
    private void abort() {
        Runnable task;
        synchronized (this) {
            lease = null;
            aborted = true;
            task = abortRequest;
            ResponseBodyMonitor monitor = response == null ? null : response.get();
            if (monitor != null && pendingReads > 0) {
                task = monitor::abort;
            } else if (response != null) {
                ABORTED_BETWEEN_READS.add(this);
            }
        }
        if (task != null) {
            task.run();
        }
    }

    void close() {
        Runnable task;
        synchronized (this) {
            if (closed) {
                return;
            }
            closed = true;
            if (lease != null) {
                lease.close();
            }
            if (aborted) {
                ABORTED_BETWEEN_READS.remove(this);
            }
            task = onClose;
            // A pooled connection of the JDK's keeps this object, and must not keep its own client alive through it.
            lease = null;
            abortRequest = null;
            closeConnection = null;
            onClose = null;
            response = null;
        }
        if (task != null) {
            task.run();
        }
        setFollowingRedirect(false);
        if (openCalls.end() && !route.isSelected()) {
            pools.closeRemoved(router);
        }
    }

    ClientRoute route() {
        return route;
    }

    String serviceName() {
        return service.name();
    }

    private static final class ResponseReference extends WeakReference<ResponseBodyMonitor> {
        final CallLease call;

        ResponseReference(ResponseBodyMonitor monitor, CallLease call) {
            super(monitor, DROPPED_RESPONSES);
            this.call = call;
        }
    }
}
