package io.github.dnsdiscovery.internal.client.multicast;

import io.github.dnsdiscovery.internal.dns.Wire;
import io.github.dnsdiscovery.internal.loop.EventLoop;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigInteger;
import java.net.BindException;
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
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The sockets of one interface and address family. One sends one-shot queries (RFC 6762, 5.1), to which responders
 * reply directly and at once, but briefly. The other shares the group's port with the system's responder, and hears all.
 */
final class MulticastLink implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(MulticastLink.class);

    private static final boolean LINUX = System.getProperty("os.name", "").equals("Linux");

    interface Receiver {
        void received(byte[] message, Heard from);
    }

    private final EventLoop loop;
    private final NetworkInterface face;
    private final InetSocketAddress group;
    private final Receiver receiver;
    private final String zoneId;
    private final boolean usedByDefault;
    private final DatagramChannel oneShot;
    private @Nullable DatagramChannel shared;

    MulticastLink(EventLoop loop, NetworkInterface face, InetSocketAddress group, Receiver receiver)
            throws IOException {
        this.loop = loop;
        this.face = face;
        this.group = group;
        this.receiver = receiver;
        // java.net.URI takes no other characters in a zone id; the index means the same.
        this.zoneId = face.getName().matches("[A-Za-z0-9_.]+") ? face.getName() : String.valueOf(face.getIndex());
        this.usedByDefault = face.supportsMulticast();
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
        // Bound to the group, it takes no unicast that is meant for the system's responder (RFC 6762, 15.1).
        // Only Linux lets such a socket send.
        InetAddress local = group.getAddress() instanceof Inet4Address
                ? group.getAddress()
                : Inet6Address.getByAddress(null, group.getAddress().getAddress(), face.getIndex());
        InetSocketAddress address =
                LINUX ? new InetSocketAddress(local, group.getPort()) : new InetSocketAddress(group.getPort());
        try {
            channel.bind(address);
        } catch (BindException taken) {
            // Only if it must be: Linux may give a packet to any one socket with this option, whatever interface it has
            // joined.
            if (!channel.supportedOptions().contains(StandardSocketOptions.SO_REUSEPORT)) {
                throw taken;
            }
            channel.setOption(StandardSocketOptions.SO_REUSEPORT, true);
            channel.bind(address);
        }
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
                    // Where the socket is bound to the group, no router can have passed the packet on.
                    && ((byMulticast && LINUX) || isOnLink(sender.getAddress(), face))) {
                receiver.received(Wire.drain(buffer), new Heard(this, sender.getAddress(), byMulticast));
            }
        } catch (IOException e) {
            LOG.debug("Cannot receive on {}", name(), e);
        }
    }

    /** RFC 6762, 11: a unicast reply from beyond a router is forged. */
    static boolean isOnLink(InetAddress sender, NetworkInterface face) {
        return sender.isLinkLocalAddress() || isInSubnet(sender, face);
    }

    boolean hasSubnetOf(InetAddress address) {
        return isInSubnet(address, face);
    }

    private static boolean isInSubnet(InetAddress sender, NetworkInterface face) {
        BigInteger from = new BigInteger(1, sender.getAddress());
        for (InterfaceAddress own : face.getInterfaceAddresses()) {
            byte[] bytes = own.getAddress().getAddress();
            int hostBits = 8 * bytes.length - own.getNetworkPrefixLength();
            if (bytes.length == sender.getAddress().length
                    && from.xor(new BigInteger(1, bytes)).bitLength() <= hostBits) {
                return true;
            }
        }
        return false;
    }

    /** Whether it is for this group, and the interface is still as it was. */
    boolean serves(NetworkInterface current, InetSocketAddress otherGroup) {
        return group.equals(otherGroup) && face.equals(current) && face.getIndex() == current.getIndex();
    }

    String name() {
        return face.getName();
    }

    String zoneId() {
        return zoneId;
    }

    /** {@code chosen} is empty for all that can multicast. */
    boolean isAmong(List<String> chosen) {
        return chosen.isEmpty() ? usedByDefault : chosen.contains(name());
    }

    @Override
    public void close() {
        EventLoop.closeQuietly(oneShot);
        if (shared != null) {
            EventLoop.closeQuietly(shared);
        }
    }
}
