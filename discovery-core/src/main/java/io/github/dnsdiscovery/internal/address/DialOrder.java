package io.github.dnsdiscovery.internal.address;

import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One host's addresses for a client that dials only the first, and says that the host failed but not where. Any thread may call it. */
final class DialOrder {

    /** The latest failure last. */
    private final List<InetAddress> failed = new ArrayList<>(0);

    private @Nullable InetAddress dialled;

    /** As they are given, with the failed ones last. */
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
