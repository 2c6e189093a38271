package io.github.dnsdiscovery.internal.client.multicast;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one link open for each group on each chosen interface that has an address of the group's family, as interfaces
 * come and go.
 */
final class MulticastLinks {
    private static final Logger LOG = LoggerFactory.getLogger(MulticastLinks.class);

    private final MulticastContext context;

    private final MulticastLink.Receiver receiver;
    private final List<MulticastLink> open = new ArrayList<>();
    private List<String> present = List.of();
    private boolean warned;

    MulticastLinks(MulticastContext context, MulticastLink.Receiver receiver) {
        this.context = context;
        this.receiver = receiver;
    }

    /**
     * Opens and closes links to match the machine's interfaces, and returns the new links.
     *
     * @param choices each service's interfaces; an empty list chooses all that support multicast
     */
    List<MulticastLink> update(Set<List<String>> choices) {
        List<NetworkInterface> all;
        try {
            all = NetworkInterface.networkInterfaces().toList();
        } catch (IOException e) {
            LOG.debug("Cannot list the interfaces", e);
            return List.of();
        }
        present = all.stream().map(NetworkInterface::getName).toList();
        List<MulticastLink> before = List.copyOf(open);
        Set<MulticastLink> wanted = new HashSet<>();
        for (NetworkInterface networkInterface : all) {
            for (InetSocketAddress group : context.groups().get()) {
                try {
                    if ((choices.stream().anyMatch(chosen -> chosen.contains(networkInterface.getName()))
                                    || (choices.contains(List.<String>of()) && networkInterface.supportsMulticast()))
                            && networkInterface.isUp()
                            && networkInterface
                                    .inetAddresses()
                                    .anyMatch(group.getAddress().getClass()::isInstance)) {
                        wanted.add(link(networkInterface, group));
                    }
                } catch (IOException | UnsupportedOperationException e) {
                    LOG.debug("Cannot use {} for {}", networkInterface.getName(), group, e);
                }
            }
        }
        open.stream().filter(link -> !wanted.contains(link)).forEach(MulticastLink::close);
        open.retainAll(wanted);
        return open.stream().filter(link -> !before.contains(link)).toList();
    }

    List<String> missingOf(List<String> chosen) {
        return chosen.stream().filter(name -> !present.contains(name)).toList();
    }

    String action() {

        return "set discovery.dns.multicast-interfaces to one or more of " + String.join(", ", present);
    }

    private MulticastLink link(NetworkInterface networkInterface, InetSocketAddress group) throws IOException {
        MulticastLink link = open.stream()
                .filter(known -> known.serves(networkInterface, group))
                .findFirst()
                .orElse(null);
        if (link == null) {
            link = new MulticastLink(context.loop(), networkInterface, group, receiver);
            open.add(link);
        }
        try {
            link.sharePort();
        } catch (IOException e) {
            if (!warned) {
                warned = true;
                LOG.warn(
                        "Cannot share UDP port {} on {} ({}). Multicast DNS lookups still work, but long answers may be incomplete, and a change is noticed only at the next lookup. Stop the program that holds the port, or configure it to share the port.",
                        group.getPort(),
                        networkInterface.getName(),
                        e.getMessage());
            }
        }
        return link;
    }

    List<MulticastLink> all() {
        return open;
    }

    void close() {
        open.forEach(MulticastLink::close);
        open.clear();
    }
}
