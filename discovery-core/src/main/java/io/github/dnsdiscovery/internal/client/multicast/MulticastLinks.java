package io.github.dnsdiscovery.internal.client.multicast;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A link for each group on each chosen interface that has an address of its family, as interfaces come and go. */
final class MulticastLinks {
    private static final Logger LOG = LoggerFactory.getLogger(MulticastLinks.class);

    private final MulticastContext context;
    private final List<String> chosen;
    private final MulticastLink.Receiver receiver;
    private final List<MulticastLink> open = new ArrayList<>();
    private boolean warned;

    /** {@code chosen} is empty for all that can multicast. */
    MulticastLinks(MulticastContext context, List<String> chosen, MulticastLink.Receiver receiver) {
        this.context = context;
        this.chosen = chosen;
        this.receiver = receiver;
    }

    /** Says whether a link is new. */
    boolean update() throws IOException {
        List<NetworkInterface> all = NetworkInterface.networkInterfaces().toList();
        List<String> names = all.stream().map(NetworkInterface::getName).toList();
        String cure = "set dns.multicast-interfaces to some of " + String.join(", ", names);
        if (!names.containsAll(chosen)) {
            throw new IOException("this machine lacks an interface among " + chosen + "; " + cure);
        }
        List<MulticastLink> before = List.copyOf(open);
        Set<MulticastLink> wanted = new HashSet<>();
        for (NetworkInterface face : all) {
            for (InetSocketAddress group : context.groups().get()) {
                try {
                    if ((chosen.isEmpty() ? face.supportsMulticast() : chosen.contains(face.getName()))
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
        if (open.isEmpty()) {
            throw new IOException("no interface is up and able to multicast; " + cure);
        }
        return !before.containsAll(open);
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

    boolean sharePort() {
        return open.stream().anyMatch(MulticastLink::sharesPort);
    }

    String names() {
        return open.stream().map(MulticastLink::name).distinct().collect(Collectors.joining(", "));
    }

    void close() {
        open.forEach(MulticastLink::close);
        open.clear();
    }
}
