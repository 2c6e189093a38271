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

/** A link for each group on each chosen interface that has an address of its family, as interfaces come and go. */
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
     * Returns the links that are new.
     *
     * @param choices each service's interfaces; none stands for all that can multicast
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
        for (NetworkInterface face : all) {
            for (InetSocketAddress group : context.groups().get()) {
                try {
                    if ((choices.stream().anyMatch(chosen -> chosen.contains(face.getName()))
                                    || (choices.contains(List.<String>of()) && face.supportsMulticast()))
                            && face.isUp()
                            && face.inetAddresses().anyMatch(group.getAddress().getClass()::isInstance)) {
                        wanted.add(link(face, group));
                    }
                } catch (IOException | UnsupportedOperationException e) {
                    LOG.debug("Cannot use {} for {}", face.getName(), group, e);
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

    String cure() {
        return "set dns.multicast-interfaces to some of " + String.join(", ", present);
    }

    private MulticastLink link(NetworkInterface face, InetSocketAddress group) throws IOException {
        MulticastLink link = open.stream()
                .filter(known -> known.serves(face, group))
                .findFirst()
                .orElse(null);
        if (link == null) {
            link = new MulticastLink(context.loop(), face, group, receiver);
            open.add(link);
        }
        try {
            link.sharePort();
        } catch (IOException e) {
            if (!warned) {
                warned = true;
                LOG.warn(
                        "Cannot share UDP port {} on {} ({}). Until the program that holds it lets others bind it, long multicast answers may be cut, and a change shows only at the next lookup.",
                        group.getPort(),
                        face.getName(),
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
