package io.github.dnsdiscovery.internal.bolt;

import java.net.Inet4Address;
import java.net.InetAddress;

/** The defaults of BOLT #10. */
public final class Bolt10 {

    public static final int PORT = 9735;
    public static final int COUNT = 25;
    public static final int TTL = 60;

    /** The bits of the condition {@code a}. */
    public static final int IPV4 = 2;

    public static final int IPV6 = 4;
    public static final int ANY_ADDRESS = IPV4 | IPV6;

    private Bolt10() {}

    public static boolean admits(int addressTypes, InetAddress address) {
        return (addressTypes & (address instanceof Inet4Address ? IPV4 : IPV6)) != 0;
    }
}
