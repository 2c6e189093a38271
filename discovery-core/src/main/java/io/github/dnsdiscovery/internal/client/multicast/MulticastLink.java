package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigInteger;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.InterfaceAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The sockets of one interface and address family. One sends one-shot queries (RFC 6762, 5.1), to which responders
 * reply directly and at once, but briefly. The other shares the group's port with the system's responder, and hears all.
 */
final class MulticastLink implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(MulticastLink.class);

    /** Takes a message and the zone id of its interface. */
    interface Receiver {
        void received(byte[] message, String link, boolean byMulticast);
    }

    private final EventLoop loop;
    private final NetworkInterface face;
    private final InetSocketAddress group;
    private final Receiver receiver;
    private final DatagramChannel oneShot;
    private @Nullable DatagramChannel shared;

    MulticastLink(EventLoop loop, NetworkInterface face, InetSocketAddress group, Receiver receiver)
            throws IOException {
        this.loop = loop;
        this.face = face;
        this.group = group;
        this.receiver = receiver;
        this.oneShot = open(false);
    }

    /** Does nothing if the port is shared already. */
    void sharePort() throws IOException {
        if (shared == null) {
            shared = open(true);
        }
    }

    boolean sharesPort() {
        return shared != null;
    }

    private DatagramChannel open(boolean onGroupPort) throws IOException {
        DatagramChannel channel = DatagramChannel.open(
                group.getAddress() instanceof Inet4Address
                        ? StandardProtocolFamily.INET
                        : StandardProtocolFamily.INET6);
        try {
            channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, face);
            channel.setOption(StandardSocketOptions.IP_MULTICAST_TTL, 255);
            if (onGroupPort) {
                join(channel);
            } else {
                channel.bind(null);
            }
            loop.register(channel, SelectionKey.OP_READ, () -> receive(channel, onGroupPort));
            return channel;
        } catch (IOException | IllegalArgumentException e) {
            channel.close();
            throw new IOException(e.getMessage(), e);
        }
    }

    private void join(DatagramChannel channel) throws IOException {
        channel.join(group.getAddress(), face);
        channel.setOption(StandardSocketOptions.SO_REUSEADDR, true);
        if (channel.supportedOptions().contains(StandardSocketOptions.SO_REUSEPORT)) {
            channel.setOption(StandardSocketOptions.SO_REUSEPORT, true);
        }
        // Bound to the group, it takes no unicast that is meant for the system's responder (RFC 6762, 15.1).
        // Only Linux lets such a socket send.
        InetAddress local = group.getAddress() instanceof Inet4Address
                ? group.getAddress()
                : Inet6Address.getByAddress(null, group.getAddress().getAddress(), face.getIndex());
        channel.bind(
                System.getProperty("os.name", "").equals("Linux")
                        ? new InetSocketAddress(local, group.getPort())
                        : new InetSocketAddress(group.getPort()));
    }

    void sendOneShot(byte[] query) {
        send(oneShot, query);
    }

    void sendFromSharedPort(byte[] query) {
        if (shared != null) {
            send(shared, query);
        }
    }

    /** One interface that cannot send spoils nothing for the others. */
    private void send(DatagramChannel channel, byte[] query) {
        try {
            channel.send(ByteBuffer.wrap(query), group);
        } catch (IOException e) {
            LOG.debug("Cannot send on {}", name(), e);
        }
    }

    private void receive(DatagramChannel channel, boolean byMulticast) {
        try {
            ByteBuffer buffer = loop.datagramBuffer();
            if (channel.receive(buffer) instanceof InetSocketAddress sender
                    && sender.getPort() == group.getPort()
                    && isOnLink(sender.getAddress(), face)) {
                receiver.received(Wire.drain(buffer), zoneId(), byMulticast);
            }
        } catch (IOException e) {
            LOG.debug("Cannot receive on {}", name(), e);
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

    /** Whether it is for this group, and the interface is still as it was. */
    boolean serves(NetworkInterface current, InetSocketAddress otherGroup) {
        return group.equals(otherGroup) && face.equals(current) && face.getIndex() == current.getIndex();
    }

    String name() {
        return face.getName();
    }

    /** java.net.URI takes no other characters in a zone id; the index means the same. */
    String zoneId() {
        return name().matches("[A-Za-z0-9_.]+") ? name() : String.valueOf(face.getIndex());
    }

    @Override
    public void close() {
        EventLoop.closeQuietly(oneShot);
        if (shared != null) {
            EventLoop.closeQuietly(shared);
        }
    }
}
