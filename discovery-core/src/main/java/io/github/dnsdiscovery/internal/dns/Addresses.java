package io.github.dnsdiscovery.internal.dns;

import io.github.dnsdiscovery.internal.text.HostPort;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;

/** Parses and formats IP addresses. No method here asks a resolver. */
public final class Addresses {

    private Addresses() {}

    /** Returns null unless the text is an IP address. */
    public static @Nullable InetAddress parse(String text) {
        byte[] bytes = org.xbill.DNS.Address.toByteArray(
                text, text.indexOf(':') < 0 ? org.xbill.DNS.Address.IPv4 : org.xbill.DNS.Address.IPv6);
        return bytes == null ? null : of(bytes);
    }

    /** Like {@link #parse}, but an IPv6 address may have a zone id. Returns null if the zone id names no interface. */
    public static @Nullable InetAddress parseScoped(String text) {
        int zone = text.indexOf('%');
        if (zone < 0) {
            return parse(text);
        }
        // The text is an IP address, so InetSocketAddress looks nothing up.
        return parse(text.substring(0, zone)) instanceof Inet6Address
                ? new InetSocketAddress(text, 0).getAddress()
                : null;
    }

    /**
     * Returns the address with a host name attached. A client then needs no reverse lookup, and TLS verifies that name.
     */
    public static InetAddress labelled(InetAddress address, String name) {
        try {
            return address instanceof Inet6Address scoped && scoped.getScopeId() != 0
                    ? Inet6Address.getByAddress(name, address.getAddress(), scoped.getScopeId())
                    : InetAddress.getByAddress(name, address.getAddress());
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException("An address has 4 or 16 bytes", e);
        }
    }

    /** Returns whether the address is of the family that the JVM tries first. */
    public static boolean isPreferred(InetAddress address) {
        return address instanceof Inet6Address == Boolean.getBoolean("java.net.preferIPv6Addresses");
    }

    /** Returns the addresses of the A and AAAA records in the list. */
    public static List<InetAddress> in(List<Record> records) {
        List<InetAddress> addresses = new ArrayList<>();
        for (Record record : records) {
            if (isAddress(record)) {
                addresses.add(of(record.rdataToWireCanonical()));
            }
        }
        return addresses;
    }

    public static boolean isAddress(Record record) {
        return record instanceof ARecord || record instanceof AAAARecord;
    }

    public static Record record(Name owner, long ttl, InetAddress address) {
        return address instanceof Inet4Address
                ? new ARecord(owner, DClass.IN, ttl, address)
                : new AAAARecord(owner, DClass.IN, ttl, address);
    }

    /** Formats an address, an IPv6 one as RFC 5952 recommends. */
    public static String format(InetAddress address) {
        if (address instanceof Inet4Address) {
            return address.getHostAddress();
        }
        ByteBuffer bytes = ByteBuffer.wrap(address.getAddress());
        List<String> groups = new ArrayList<>(8);
        int longest = 0;
        int longestEnd = 0;
        int zeros = 0;
        while (bytes.hasRemaining()) {
            int group = bytes.getChar();
            groups.add(Integer.toHexString(group));
            if (group == 0) {
                zeros++;
            } else {
                zeros = 0;
            }
            if (zeros > longest) {
                longest = zeros;
                longestEnd = groups.size();
            }
        }
        if (longest < 2) {
            return String.join(":", groups);
        }
        return String.join(":", groups.subList(0, longestEnd - longest)) + "::"
                + String.join(":", groups.subList(longestEnd, 8));
    }

    public static String format(InetSocketAddress address) {
        return new HostPort(format(address.getAddress()), address.getPort()).toString();
    }

    /** Returns a host name or IP address in the form that endpoints use, or null if the text is neither. */
    public static @Nullable String canonicalHost(String text) {
        InetAddress address = parse(text);
        if (address != null) {
            return format(address);
        }
        Name name = Names.parse(text);
        return name == null ? null : Names.host(name);
    }

    private static InetAddress of(byte[] bytes) {
        try {
            return InetAddress.getByAddress(bytes);
        } catch (UnknownHostException e) {
            throw new IllegalArgumentException("An address has 4 or 16 bytes, not " + bytes.length, e);
        }
    }
}
