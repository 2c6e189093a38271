package io.github.dnsdiscovery.benchmarks;

import io.github.dnsdiscovery.benchmarks.peers.Peer;
import java.util.List;

/** Gives the milliseconds from the first line of {@code main} to a JVM's first answer: {@code ColdLookup PEER}. */
final class ColdLookup {
    private ColdLookup() {}

    public static void main(String[] args) throws Exception {
        long startNanos = System.nanoTime();
        int hosts = Peer.named(args[0], List.of()).lookUp("near.bench.test").get();
        long elapsedNanos = System.nanoTime() - startNanos;
        if (hosts != Servers.HOSTS) {
            throw new IllegalStateException("The lookup found " + hosts + " hosts, and not " + Servers.HOSTS);
        }
        Fork.report(elapsedNanos / 1e6);
    }
}
