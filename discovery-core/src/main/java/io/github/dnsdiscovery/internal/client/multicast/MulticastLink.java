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
 * The two sockets of one interface and address family. One sends one-shot queries (RFC 6762, 5.1), which responders
 * answer at once by unicast, but possibly not in full. The other shares the group's port with the system's responder,
 * and receives all multicast traffic.
 */
final class MulticastLink implements Closeable {
    private static final Logger LOG = LoggerFactory.getLogger(MulticastLink.class);

    private static final boolean LINUX = System.getProperty("os.name", "").equals("Linux");

    interface Receiver {
        void received(byte[] message, MessageSource from);
    }

    private final EventLoop loop;
    private final NetworkInterface networkInterface;
    private final InetSocketAddress group;
    private final Receiver receiver;
    private final String zoneId;
    private final boolean usedByDefault;
    private final DatagramChannel oneShot;
    private @Nullable DatagramChannel shared;

    MulticastLink(EventLoop loop, NetworkInterface networkInterface, InetSocketAddress group, Receiver receiver)
            throws IOException {
        this.loop = loop;
        this.networkInterface = networkInterface;
        this.group = group;
        this.receiver = receiver;
        // java.net.URI accepts no other characters in a zone id, so any other interface is identified by its index.
        this.zoneId = networkInterface.getName().matches("[A-Za-z0-9_.]+")
                ? networkInterface.getName()
                : String.valueOf(networkInterface.getIndex());
        this.usedByDefault = networkInterface.supportsMulticast();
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
            channel.setOption(StandardSocketOptions.IP_MULTICAST_IF, networkInterface);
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
        channel.join(group.getAddress(), networkInterface);
        channel.setOption(StandardSocketOptions.SO_REUSEADDR, true);
        // A socket that is bound to the group's address does not take unicast packets that are meant for the system's
        // responder (RFC 6762, 15.1). Only Linux lets such a socket send.
        InetAddress local = group.getAddress() instanceof Inet4Address
                ? group.getAddress()
                : Inet6Address.getByAddress(null, group.getAddress().getAddress(), networkInterface.getIndex());
        InetSocketAddress address =
                LINUX ? new InetSocketAddress(local, group.getPort()) : new InetSocketAddress(group.getPort());
        try {
            channel.bind(address);
        } catch (BindException taken) {
            // SO_REUSEPORT is a last resort: Linux may deliver a packet to just one of the sockets with this option,
            // whichever interface that socket has joined.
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

    /** A failure is only logged, so that one broken interface does not affect the others. */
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
                    // The socket is then bound to the group's address, which routers do not forward, so the sender is
                    // on this link.
                    && ((byMulticast && LINUX) || isOnLink(sender.getAddress(), networkInterface))) {
                receiver.received(Wire.drain(buffer), new MessageSource(this, sender.getAddress(), byMulticast));
            }
        } catch (IOException e) {
            LOG.debug("Cannot receive on {}", name(), e);
        }
    }

    /**
     * Returns whether a sender is on the local link. A unicast reply from beyond a router must be ignored (RFC 6762,
     * 11).
     */
    static boolean isOnLink(InetAddress sender, NetworkInterface networkInterface) {
        return sender.isLinkLocalAddress() || isInSubnet(sender, networkInterface);
    }

    boolean hasSubnetOf(InetAddress address) {
        return isInSubnet(address, networkInterface);
    }

    private static boolean isInSubnet(InetAddress sender, NetworkInterface networkInterface) {
        BigInteger from = new BigInteger(1, sender.getAddress());
        for (InterfaceAddress own : networkInterface.getInterfaceAddresses()) {
            byte[] bytes = own.getAddress().getAddress();
            int hostBits = 8 * bytes.length - own.getNetworkPrefixLength();
            if (bytes.length == sender.getAddress().length
                    && from.xor(new BigInteger(1, bytes)).bitLength() <= hostBits) {
                return true;
            }
        }
        return false;
    }

    /** Returns whether this link is for the given group and interface, and the interface has not changed. */
    boolean serves(NetworkInterface current, InetSocketAddress otherGroup) {
        return group.equals(otherGroup)
                && networkInterface.equals(current)
                && networkInterface.getIndex() == current.getIndex();
    }

    String name() {
        return networkInterface.getName();
    }

    String zoneId() {
        return zoneId;
    }

    /**
     * Returns whether this link's interface is among the chosen ones. An empty list chooses all that support multicast.
     */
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
