package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigInteger;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.slf4j.LoggerFactory;

/** A socket for one-shot queries (RFC 6762, 5.1) on one interface and address family. Responders reply to it directly. */
final class MulticastLink implements Closeable {

    private final EventLoop loop;
    private final NetworkInterface face;
    private final InetSocketAddress group;
    private final DatagramChannel channel;

    private MulticastLink(EventLoop loop, NetworkInterface face, InetSocketAddress group) throws IOException {
        this.loop = loop;
        this.face = face;
        this.group = group;
        this.channel = DatagramChannel.open(
                group.getAddress() instanceof Inet4Address
                        ? StandardProtocolFamily.INET
                        : StandardProtocolFamily.INET6);
    }

    /**
     * Opens a link for each group on each chosen interface that has an address of its family.
     *
     * @param chosen empty for all that can multicast
     * @param receiver takes a message and the zone id of its interface
     */
    static List<MulticastLink> open(MulticastContext context, List<String> chosen, BiConsumer<byte[], String> receiver)
            throws IOException {
        List<NetworkInterface> all = NetworkInterface.networkInterfaces().toList();
        List<String> names = all.stream().map(NetworkInterface::getName).toList();
        String cure = "set dns.multicast-interfaces to some of " + String.join(", ", names);
        if (!names.containsAll(chosen)) {
            throw new IOException("this machine lacks an interface among " + chosen + "; " + cure);
        }
        List<MulticastLink> links = new ArrayList<>();
        for (NetworkInterface face : all) {
            for (InetSocketAddress group : context.groups().get()) {
                try {
                    boolean wanted = chosen.isEmpty() ? face.supportsMulticast() : chosen.contains(face.getName());
                    if (wanted
                            && face.isUp()
                            && face.inetAddresses().anyMatch(group.getAddress().getClass()::isInstance)) {
                        links.add(new MulticastLink(context.loop(), face, group).listen(receiver));
                    }
                } catch (IOException | UnsupportedOperationException e) {
                    LoggerFactory.getLogger(MulticastLink.class)
                            .debug("Cannot use {} for {}", face.getName(), group, e);
                }
            }
        }
        if (links.isEmpty()) {
            throw new IOException("no interface is up and able to multicast; " + cure);
        }
        return links;
    }

    private MulticastLink listen(BiConsumer<byte[], String> receiver) throws IOException {
        try {
            channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, face);
            channel.setOption(StandardSocketOptions.IP_MULTICAST_TTL, 255);
            channel.bind(null);
            loop.register(channel, SelectionKey.OP_READ, () -> receive(receiver));
            return this;
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    /** One interface that cannot send spoils nothing for the others. */
    void send(byte[] query) {
        try {
            channel.send(ByteBuffer.wrap(query), group);
        } catch (IOException e) {
            LoggerFactory.getLogger(MulticastLink.class).debug("Cannot send on {}", name(), e);
        }
    }

    private void receive(BiConsumer<byte[], String> receiver) {
        try {
            ByteBuffer buffer = loop.datagramBuffer();
            if (channel.receive(buffer) instanceof InetSocketAddress sender
                    && sender.getPort() == group.getPort()
                    && isOnLink(sender.getAddress(), face)) {
                // java.net.URI takes no other characters in a zone id; the index means the same.
                receiver.accept(
                        Wire.drain(buffer),
                        name().matches("[A-Za-z0-9_.]+") ? name() : String.valueOf(face.getIndex()));
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(MulticastLink.class).debug("Cannot receive on {}", name(), e);
        }
    }

    /** RFC 6762, 11: a reply from beyond a router is forged. */
    static boolean isOnLink(InetAddress sender, NetworkInterface face) {
        BigInteger from = new BigInteger(1, sender.getAddress());
        for (InterfaceAddress own : face.getInterfaceAddresses()) {
            byte[] bytes = own.getAddress().getAddress();
            int hostBits = 8 * bytes.length - own.getNetworkPrefixLength();
            if (bytes.length == sender.getAddress().length
                    && from.xor(new BigInteger(1, bytes)).bitLength() <= hostBits) {
                return true;
            }
        }
        return sender.isLinkLocalAddress();
    }

    String name() {
        return face.getName();
    }

    @Override
    public void close() {
        EventLoop.closeQuietly(channel);
    }
}
