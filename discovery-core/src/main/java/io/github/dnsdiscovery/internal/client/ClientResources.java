package io.github.dnsdiscovery.internal.client;

import io.github.dnsdiscovery.internal.client.https.HttpsEnvironment;
import io.github.dnsdiscovery.internal.client.system.HostsFile;
import io.github.dnsdiscovery.internal.client.system.ResolverConfig;
import io.github.dnsdiscovery.internal.client.transport.Transport;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * Everything through which the DNS client reaches outside the process, so that tests can replace it.
 *
 * @param system reads the operating system's DNS settings
 * @param fileReader runs the reading of those settings and of the hosts file
 * @param jvm asks the JVM's resolver for a host's addresses
 * @param routes says whether this machine has a route to an address
 * @param groups the multicast groups that queries are sent to
 * @param blocking runs HTTPS requests
 */
public record ClientResources(
        EventLoop loop,
        Transport transport,
        RandomGenerator ids,
        Supplier<ResolverConfig> system,
        HostsFile hosts,
        Executor fileReader,
        Function<String, CompletableFuture<List<InetAddress>>> jvm,
        Predicate<InetAddress> routes,
        Supplier<List<InetSocketAddress>> groups,
        Executor blocking,
        HttpsEnvironment https) {}
