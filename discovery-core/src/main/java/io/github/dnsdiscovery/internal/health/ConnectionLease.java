package io.github.dnsdiscovery.internal.health;

import static io.github.dnsdiscovery.internal.health.HostMonitor.NEVER;

import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;
import io.github.dnsdiscovery.internal.selection.FailoverPolicy;
import io.github.dnsdiscovery.internal.selection.Health;
import io.github.dnsdiscovery.internal.selection.Selection;
import io.github.dnsdiscovery.internal.socket.SocketHandle;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One open connection. The client writes the volatile fields without a lock, and the {@link ConnectionHouseKeeper} reads them
 * on each tick. The other fields are guarded by the {@link HostSet}'s lock.
 */
public final class ConnectionLease implements ClientLease {

    /** The call that has opened a connection, as far as the connection's lease needs to know it. */
    public interface Origin {
        EndpointAddress target();

        FailoverPolicy policy();

        /** Returns whether the client keeps all its connections on one address, and that is a different one from this. */
        boolean violatesAffinity(Selection selection);

        /**
         * Returns the selected addresses if the client has turned them down, for example because they have the wrong role,
         * and otherwise null. The connection then stays where it is until the selection changes.
         */
        @Nullable
        Set<String> rejectedSelection();
    }

    private static final Backoff SILENT_READ_INTERVALS = Backoff.ofSeconds(3, 60);

    final HostMonitor host;
    final FailoverPolicy policy;
    final Runnable drainTask;
    final Runnable abortTask;

    /** Null unless the connection is one of the core's own sockets. */
    final @Nullable SocketHandle socket;

    /** When the oldest call that has no response yet began to wait. */
    volatile long awaitingSinceNanos = NEVER;

    volatile boolean proxied;
    volatile @Nullable Runnable stallTask;

    /** Whether the client has been told to drain, and whether it has been told that {@code drain-timeout} has passed. */
    volatile boolean draining;

    volatile boolean drainTimedOut;

    /** Since when {@link #isRemovedOrSuperseded()} has been true. {@code drain-timeout} is measured from here. */
    long supersededSinceNanos = NEVER;

    /** Since when the client has had another address to go to, while this one is unresponsive. */
    long alternativeSinceNanos = NEVER;

    /** The value of {@link #awaitingSinceNanos} for which the stall task last ran. */
    long notifiedStallNanos = NEVER;

    private final HostSet hosts;
    private final Origin origin;
    private final @Nullable Set<String> rejectedSelection;
    private final boolean wasSelected;
    private final long openedNanos;
    private volatile boolean reading;

    /** Only the thread that reads uses this, and a second thread would merely repeat a harmless report. */
    private boolean firstByteSeen;

    /** When a tick first saw the current read, or last had its address probed. */
    private long readingSinceNanos = NEVER;

    private int silentReadProbes;

    ConnectionLease(
            HostSet hosts,
            HostMonitor host,
            Origin origin,
            Runnable drainTask,
            Runnable abortTask,
            @Nullable SocketHandle socket) {
        this.hosts = hosts;
        this.origin = origin;
        this.policy = origin.policy();
        this.rejectedSelection = origin.rejectedSelection();
        this.drainTask = drainTask;
        this.abortTask = abortTask;
        this.socket = socket;
        this.wasSelected =
                hosts.table().selection(policy).isSelected(origin.target().key());
        this.openedNanos = hosts.now();
        this.host = host;
    }

    @Override
    public void markProxied() {
        proxied = true;
        awaitingSinceNanos = NEVER;
        reading = false;
    }

    @Override
    public boolean wasSelected() {
        return wasSelected;
    }

    @Override
    public void setAwaitingResponse(boolean awaiting) {
        if (!awaiting || proxied) {
            awaitingSinceNanos = NEVER;
        } else if (awaitingSinceNanos == NEVER) {
            awaitingSinceNanos = hosts.now();
        }
    }

    @Override
    public void setReading(boolean isReading) {
        reading = isReading && !proxied;
    }

    @Override
    public void onStall(Runnable task) {
        stallTask = task;
    }

    @Override
    public void onDataReceived() {
        host.lastReadNanos = hosts.now();
        boolean firstByte = !firstByteSeen;
        if (firstByte) {
            firstByteSeen = true;
            // A per-call client, such as HTTP, may use a proxy without saying so.
            if (policy.keepsConnections() && awaitingSinceNanos != NEVER) {
                hosts.directConnectSeen = true;
            }
        }
        if ((firstByte && !host.steady) || host.health.isUnresponsive()) {
            reportData(firstByte);
        }
    }

    private void reportData(boolean firstByte) {
        synchronized (hosts) {
            if (firstByte && host.health.isUnreachable() && openedNanos > host.ejectedAtNanos) {
                hosts.report(host, HealthEvent.CONNECTED, openedNanos);
            } else if (host.health.isUnresponsive()) {
                hosts.report(host, HealthEvent.DATA_RECEIVED, openedNanos);
            }
            if (firstByte) {
                hosts.clientConnected(host);
            }
        }
    }

    @Override
    public void close() {
        remove(false);
    }

    /** Unregisters the connection, and returns false if that had been done already. */
    boolean remove(boolean aborted) {
        boolean wasOpen = host.connections.remove(this);
        if (wasOpen && draining) {
            hosts.stats.countEndedConnection(aborted || drainTimedOut);
        }
        return wasOpen;
    }

    /**
     * Returns whether new connections go elsewhere for a reason other than an ejection. If DNS has merely lost the records,
     * there is nowhere else to go, so the connection stays, as it would on a plain host name.
     */
    boolean isRemovedOrSuperseded() {
        Selection selection = hosts.table().selection(policy);
        if (selection.isListed(host.key)) {
            return (selection.isSuperseded(host.key) || origin.violatesAffinity(selection))
                    && !selection.selectedKeys().equals(rejectedSelection);
        }
        // While the listed primary has no address, a standby does not replace a connection that works.
        boolean awaitsPrimary = policy.keepsConnections() && hosts.primaryHasNoAddress();
        return hosts.isWithdrawn() || (selection.hasReplacementFor(origin.target()) && !awaitsPrimary);
    }

    boolean shouldDrain() {
        Selection selection = hosts.table().selection(policy);
        return isRemovedOrSuperseded() || (selection.healthOf(host.key) == Health.REFUSING && selection.hasReachable());
    }

    /** Returns true, without the lock, if the connection is to a healthy and selected address, and so need not drain. */
    boolean isWhereNewConnectionsGo() {
        Selection selection = hosts.table().selection(policy);
        return selection.isSelected(host.key)
                && selection.healthOf(host.key) == Health.HEALTHY
                && !origin.violatesAffinity(selection);
    }

    /**
     * Returns whether a read has had no data for so long that the address should be probed. An idle stream cannot be told
     * from one whose server died in mid-response, so a connection that is often silent causes probes ever more rarely.
     */
    boolean pollSilentRead(long now) {
        hosts.assertLocked();
        if (!reading || awaitingSinceNanos != NEVER) {
            readingSinceNanos = NEVER;
            return false;
        }
        readingSinceNanos = Math.min(readingSinceNanos, now);
        if (now - Math.max(readingSinceNanos, host.lastReadNanos) < SILENT_READ_INTERVALS.after(silentReadProbes)) {
            return false;
        }
        readingSinceNanos = now;
        silentReadProbes++;
        return true;
    }
}
