package io.github.dnsdiscovery.benchmarks.peers;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A library that looks up one {@code mongodb+srv} name: its SRV records, and its TXT record if the library can. */
public interface Peer {

    /** Gives the number of hosts. A blocking library returns a finished future, or throws. */
    CompletableFuture<Integer> lookUp(String host) throws Exception;

    /** How many threads it is given for names that are wanted at once; 0 if it needs none. */
    default int threads() {
        return 0;
    }

    /** With no servers, the library reads the system's resolver settings. */
    static Peer named(String name, List<String> servers) throws Exception {
        return switch (name) {
            case "ours" -> new Ours(servers);
            case "driver" -> new MongoDriver(servers);
            case "jndi" -> new Jndi(servers);
            case "dnsjava" -> new Dnsjava(servers);
            case "netty" -> new Netty(servers);
            case "armeria" -> new Armeria(servers);
            case "spotify" -> new Spotify(servers);
            default -> throw new IllegalArgumentException("No peer is named " + name);
        };
    }

    static InetSocketAddress address(String server) {
        return new InetSocketAddress(
                InetAddress.getLoopbackAddress(), Integer.parseInt(server.substring(server.indexOf(':') + 1)));
    }
}
