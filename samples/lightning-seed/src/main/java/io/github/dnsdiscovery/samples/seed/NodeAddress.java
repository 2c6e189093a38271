package io.github.dnsdiscovery.samples.seed;

import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A node's {@code host:port}, read without asking any resolver. */
final class NodeAddress {

    private static final Pattern FORM = Pattern.compile("(?:\\[([0-9A-Fa-f:.]+)]|([\\w.-]+))(?::(\\d{1,5}))?");
    private static final int DEFAULT_PORT = 9735;

    private NodeAddress() {}

    /** Whether it is an IP address, or a name such as Tor's, with a possible port. */
    static boolean isWellFormed(String text) {
        Matcher form = FORM.matcher(text);
        return form.matches()
                && port(form) > 0
                && (parse(text).isPresent()
                        || (form.group(2) != null && !form.group(2).matches("[\\d.]+")));
    }

    /** Empty unless it can be served: whoever dials an unspecified address reaches their own machine. */
    static Optional<InetSocketAddress> dialable(String text) {
        return parse(text).filter(address -> !address.getAddress().isAnyLocalAddress());
    }

    /** Empty unless it is an IP address: DNS has no record for the others. */
    private static Optional<InetSocketAddress> parse(String text) {
        Matcher form = FORM.matcher(text);
        if (!form.matches() || port(form) == 0) {
            return Optional.empty();
        }
        try {
            return Optional.of(new InetSocketAddress(
                    org.xbill.DNS.Address.getByAddress(form.group(1) != null ? form.group(1) : form.group(2)),
                    port(form)));
        } catch (UnknownHostException notAnAddress) {
            return Optional.empty();
        }
    }

    private static int port(Matcher form) {
        int port = form.group(3) == null ? DEFAULT_PORT : Integer.parseInt(form.group(3));
        return port <= 65535 ? port : 0;
    }
}
