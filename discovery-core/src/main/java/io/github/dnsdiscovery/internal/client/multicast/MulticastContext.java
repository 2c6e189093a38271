package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.loop.EventLoop;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * The resources that the multicast queries of one client share.
 *
 * @param groups the multicast groups that queries are sent to
 */
public record MulticastContext(EventLoop loop, RandomGenerator ids, Supplier<List<InetSocketAddress>> groups) {
    /** The groups of RFC 6762, 3. */
    public static List<InetSocketAddress> standardGroups() {
        return List.of(new InetSocketAddress("224.0.0.251", 5353), new InetSocketAddress("ff02::fb", 5353));
    }
}
