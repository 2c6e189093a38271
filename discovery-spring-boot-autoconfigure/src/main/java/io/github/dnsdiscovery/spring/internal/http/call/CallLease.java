package io.github.dnsdiscovery.spring.internal.http.call;

import io.github.dnsdiscovery.Route;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import io.github.dnsdiscovery.internal.spi.ClientRoute;
import io.github.dnsdiscovery.internal.spi.ClientRouter;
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

    /** A reference is queued only while it is reachable itself, and the router lets go of a lease that it has aborted. */
    private static final Set<CallLease> ABORTED_BETWEEN_READS = ConcurrentHashMap.newKeySet();

    private final Route route;
    private final ClientRouter router;
    private final Server server;
    private final ConnectionPools pools;

    /** Null after the router has aborted it, or this object has been closed. */
    private @Nullable ClientLease lease;

    private @Nullable Runnable abortRequest;
    private @Nullable Runnable closeConnection;
    private @Nullable Runnable onClose;
    private @Nullable ResponseReference response;

    /** The number of reads that wait for the server. {@code Long.MAX_VALUE} stands for a subscriber's unbounded demand. */
    private long pendingReads;

    private boolean followingRedirect;
    private boolean aborted;
    private boolean closed;

    private CallLease(Route route, ClientRouter router) {
        this.route = route;
        this.router = router;
        this.server = Server.of(route);
        this.pools = ConnectionPools.of(router);
    }

    /** The task frees a caller that waits for the headers. It runs on a thread of the router's. */
    static CallLease open(Route route, ClientRouter router, Runnable abortRequest) {
        closeLeasesOfDroppedResponses();
        CallLease call = new CallLease(route, router);
        call.pools.callStarted(call.server);
        synchronized (call) {
            call.abortRequest = abortRequest;
            call.takeLease().setAwaitingResponse(true);
        }
        return call;
    }

    private ClientLease takeLease() {
        ClientLease taken = ClientRoute.of(route).lease(() -> {}, this::abort);
        // This serves an application that makes no further call.
        taken.onStall(CallLease::closeLeasesOfDroppedResponses);
        lease = taken;
        return taken;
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
        return server;
    }

    /** Records the pool that this call takes its connection from. See {@link ConnectionPools#add}. */
    public <T> void usesPool(T owner, Object key, Consumer<T> close) {
        pools.add(server, owner, key, close);
    }

    /**
     * Says that the response comes straight from the route's address, and not from a proxy or the target of a redirect.
     * Only then is its body watched.
     *
     * @param closeConnection makes a pending read of the body return or fail
     */
    public synchronized void responseComesFromAddress(Runnable closeConnection) {
        if (!closed) {
            this.closeConnection = closeConnection;
        }
    }

    /** Says whether the library is between a redirect and the final response. No pool is closed meanwhile. */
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

    /** Goes on from waiting for the headers to watching the body. Returns null if the body cannot be watched. */
    synchronized @Nullable ResponseBodyMonitor watchBody() {
        if (closeConnection == null) {
            return null;
        }
        ResponseBodyMonitor watch = new ResponseBodyMonitor(this, closeConnection);
        response = new ResponseReference(watch, this);
        // Both tasks refer to the library's objects, and through those they could keep a dropped response alive.
        closeConnection = null;
        abortRequest = null;
        heard();
        if (lease != null) {
            lease.setAwaitingResponse(false);
            lease.setReading(true);
        }
        return watch;
    }

    /** What is read after an abort was buffered before it, and does not show that the server is alive. */
    synchronized void heard() {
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
            heard();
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
            ResponseBodyMonitor watch = response == null ? null : response.get();
            if (watch != null && pendingReads > 0) {
                task = watch::abort;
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
        if (pools.callEnded(server) && !ClientRoute.of(route).isSelected()) {
            pools.closeRemoved(router);
        }
    }

    @Override
    public String toString() {
        return route.toString();
    }

    private static final class ResponseReference extends WeakReference<ResponseBodyMonitor> {
        final CallLease call;

        ResponseReference(ResponseBodyMonitor watch, CallLease call) {
            super(watch, DROPPED_RESPONSES);
            this.call = call;
        }
    }
}
