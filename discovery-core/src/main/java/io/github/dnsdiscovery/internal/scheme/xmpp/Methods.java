package io.github.dnsdiscovery.internal.scheme.xmpp;

import java.util.List;

/** The names of XMPP's connection methods. */
final class Methods {

    static final String TCP = "tcp";
    static final String TLS = "tls";
    static final String WEBSOCKET = "websocket";
    static final String BOSH = "xbosh";
    static final List<String> KNOWN = List.of(TLS, WEBSOCKET, BOSH, TCP, "httppoll", "wap");

    /** The order in which methods are tried. All others follow in alphabetical order. */
    private static final List<String> PREFERRED = List.of(TLS, WEBSOCKET, BOSH, TCP);

    private Methods() {}

    static String currentName(String name) {
        return switch (name) {
            case "httpbind" -> BOSH;
            case "tcpssl" -> TLS;
            default -> name;
        };
    }

    /** Returns the methods whose endpoints have a URL of this scheme, the most common one first. */
    static List<String> ofUrlScheme(String scheme) {
        return switch (scheme) {
            case "xmpp" -> List.of(TCP);
            case "xmpps" -> List.of(TLS);
            case "ws", "wss" -> List.of(WEBSOCKET);
            default -> List.of(BOSH, "httppoll", "wap");
        };
    }

    static int rank(String method) {
        return PREFERRED.contains(method) ? PREFERRED.indexOf(method) : PREFERRED.size();
    }

    static boolean isPort(String method) {
        return method.equals(TCP) || method.equals(TLS);
    }
}
