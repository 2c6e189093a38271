package io.github.dnsdiscovery.internal.address;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Orders one host's addresses for a client that dials only the first one, and reports a failure without naming the
 * address. It is thread-safe.
 */
final class DialOrder {

    /** The addresses that have failed, with the most recent failure last. */
    private final List<InetAddress> failed = new ArrayList<>(0);

    private @Nullable InetAddress dialled;

    /** Returns the addresses in the given order, with the failed ones moved to the end. */
    synchronized List<InetAddress> of(List<InetAddress> addresses) {
        failed.retainAll(addresses);
        List<InetAddress> order = addresses.stream()
                .sorted(Comparator.comparingInt(failed::indexOf))
                .toList();
        dialled = order.isEmpty() ? null : order.get(0);
        return order;
    }

    synchronized void failed() {
        if (dialled != null) {
            failed.remove(dialled);
            failed.add(dialled);
        }
    }
}
