package io.github.dnsdiscovery.internal.routing;

import static io.github.dnsdiscovery.internal.routing.AddressHealth.NEVER;

import io.github.dnsdiscovery.internal.loop.Backoff;
import io.github.dnsdiscovery.internal.routing.AddressHealth.Evidence;
import io.github.dnsdiscovery.internal.socket.CoreRoute;
import io.github.dnsdiscovery.internal.spi.ClientLease;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A client's connection, as its address's record has it. */
final class OpenConnection implements ClientLease {

    private static final Backoff SILENCE_WHILE_READING = Backoff.ofSeconds(3, 60);

    final Runnable drain;
    final Runnable abort;
    final CoreRoute.@Nullable OwnSocket socket;
    final AddressHealth address;
    volatile long waitingSince = NEVER;
    volatile boolean reading;
    volatile @Nullable Runnable onStall;

    /** Since when its address has departed, and the start of the last wait that its socket was told of. For the scheduler. */
    long departedSince = NEVER;

    long stallTold = NEVER;

    /** Since when its client has had another address to go to, if this one is silent. For the scheduler. */
    long alternativeSince = NEVER;

    /** Whether its socket has been told to close because {@code drain-timeout} has passed. */
    volatile boolean drainTimedOut;

    private final CallRoute route;
    private final @Nullable Set<String> passedOver;
    private final HealthBook book;
    private final long openedAt;
    private final boolean wasSelected;
    volatile boolean proxied;
    private volatile boolean draining;
    private boolean greeted;

    /** When the scheduler first saw the client read, or last checked on that read. */
    private long readingSince = NEVER;

    private int checksWhileReading;

    /** {@code passedOver} is the selection that the client did not want, if any. It then stays until that changes. */
    OpenConnection(
            CallRoute route,
            @Nullable Set<String> passedOver,
            Runnable drain,
            Runnable abort,
            CoreRoute.@Nullable OwnSocket socket,
            HealthBook book) {
        this.route = route;
        this.passedOver = passedOver;
        this.drain = drain;
        this.abort = abort;
        this.wasSelected = route.isSelected();
        this.socket = socket;
        this.book = book;
        this.openedAt = book.now();
        this.address = book.join(route.candidate, this);
    }

    Affinity.Priorities priorities() {
        return route.affinity.priorities;
    }

    /**
     * Whether new connections go elsewhere. When DNS has only lost the records there is nowhere else, so the connection
     * stays, as it would on a plain host name.
     */
    boolean hasDeparted() {
        RouteTable table = book.table(route.affinity);
        String key = route.candidate.key();
        if (!table.isListed(key)) {
            // While the primary has no address, a standby does not replace a connection that works.
            boolean awaitsPrimary = route.affinity.sessions && book.primaryHasNoAddress();
            return book.isWithdrawn() || (table.hasReplacementFor(route.candidate) && !awaitsPrimary);
        }
        return (table.hasDeparted(key) || route.affinity.isAstray(key, table))
                && !table.selectedKeys.equals(passedOver);
    }

    boolean mustDrain() {
        RouteTable table = book.table(route.affinity);
        return !draining
                && (hasDeparted() || (table.stateOf(route.candidate.key()) == Health.REFUSING && table.hasUsable()));
    }

    /** Says whether this is news. */
    boolean beginDrain() {
        boolean news = !draining;
        draining = true;
        route.endsAs(CallRoute.Outcome.LEFT);
        return news;
    }

    @Override
    public void setAwaitingResponse(boolean waiting) {
        if (!waiting || proxied) {
            waitingSince = NEVER;
        } else if (waitingSince == NEVER) {
            waitingSince = book.now();
        }
    }

    @Override
    public void setReading(boolean isReading) {
        reading = isReading && !proxied;
    }

    @Override
    public void onStall(Runnable task) {
        onStall = task;
    }

    /**
     * On the scheduler. Returns whether a read has been silent for long enough to check the server. An idle reader cannot be
     * told from one whose server died in mid-reply, so a connection that is often silent is checked ever more rarely.
     */
    boolean isReadOverdue(long now) {
        if (!reading || waitingSince != NEVER) {
            readingSince = NEVER;
            return false;
        }
        readingSince = Math.min(readingSince, now);
        if (now - Math.max(readingSince, address.lastHeard) < SILENCE_WHILE_READING.after(checksWhileReading)) {
            return false;
        }
        readingSince = now;
        checksWhileReading++;
        return true;
    }

    @Override
    public void onDataReceived() {
        if (proxied) {
            return;
        }
        address.lastHeard = book.now();
        boolean first = !greeted;
        if (first) {
            greeted = true;
            if (route.affinity.sessions && waitingSince != NEVER) {
                book.direct = true;
            }
            address.probes.refill();
        }
        if (first && address.state.isOutOfReach() && openedAt > address.ejectedAt) {
            book.report(address, Evidence.CONNECTED, openedAt);
        } else if (address.state.isSilent()) {
            book.report(address, Evidence.HEARD, openedAt);
        }
    }

    /** Says whether it was still open. */
    boolean end(boolean cut) {
        boolean open = address.connections.remove(this);
        if (open && draining) {
            book.stats.ended(cut || drainTimedOut);
        }
        return open;
    }

    @Override
    public void close() {
        end(false);
    }

    @Override
    public void markProxied() {
        proxied = true;
        waitingSince = NEVER;
        reading = false;
    }

    @Override
    public boolean wasSelected() {
        return wasSelected;
    }
}
