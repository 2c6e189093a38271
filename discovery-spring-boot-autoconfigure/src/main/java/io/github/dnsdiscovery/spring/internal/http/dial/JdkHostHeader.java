package io.github.dnsdiscovery.spring.internal.http.dial;

import io.github.dnsdiscovery.spring.internal.http.call.Attempt;
import io.github.dnsdiscovery.spring.internal.routing.RouteNames;
import java.net.InetAddress;
import java.net.http.HttpRequest;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.LoggerFactory;

/**
 * Controls whether the JDK's HTTP client may send a {@code Host} header. The JDK refuses that header unless a system
 * property allows it at the moment when the client's classes are loaded.
 */
public final class JdkHostHeader {
    private static final String PROPERTY = "jdk.httpclient.allowRestrictedHeaders";

    private static final AtomicBoolean WARNED = new AtomicBoolean();

    private JdkHostHeader() {}

    /**
     * Loads the JDK client's classes with the property set. The property is then restored, so that Spring still drops a
     * {@code Host} header that the application sets. The classes read all of their other properties too, so call this
     * only when they are about to be loaded anyway.
     */
    public static synchronized void allow() {
        String before = System.getProperty(PROPERTY);
        System.setProperty(PROPERTY, before == null ? "host" : before + ",host");
        try {
            var unused = isAllowed();
        } finally {
            if (before == null) {
                System.clearProperty(PROPERTY);
            } else {
                System.setProperty(PROPERTY, before);
            }
        }
    }

    static boolean isAllowed() {
        return Holder.ALLOWED;
    }

    /**
     * Returns whether the right {@code Host} can be sent only through a URL with the name, which the JVM then resolves.
     * That is so over TLS while the header is not allowed.
     */
    static boolean needsJvmResolver(Attempt attempt) {
        return attempt.usesTls() && !isAllowed();
    }

    /**
     * Tries to move the attempt to the address that the JVM gives for its server name, and returns whether it leads
     * there afterwards. This blocks, as the client's own lookup would.
     */
    static boolean moveToJvmAddress(Attempt attempt) {
        if (WARNED.compareAndSet(false, true)) {
            LoggerFactory.getLogger(JdkHostHeader.class)
                    .warn(
                            "The JDK's HTTP client does not allow the Host header to be set, because it was loaded before Spring Boot created a client or while no service seemed to use HTTP. HTTPS calls still go out, but they use the address that the JVM resolves for the server name, or else send an IP address as Host, which a server with several sites may reject. Start the JVM with -D"
                                    + PROPERTY + "=host.");
        }
        InetAddress resolved = RouteNames.jvmAddressOf(attempt.serverName());
        return resolved != null && attempt.moveTo(resolved);
    }

    /** Puts off the test until it is needed, because the test loads the JDK client's classes. */
    private static final class Holder {
        static final boolean ALLOWED = canSetHostHeader();

        private static boolean canSetHostHeader() {
            try {
                HttpRequest.newBuilder().header("Host", "example.com");
                return true;
            } catch (IllegalArgumentException restricted) {
                return false;
            }
        }
    }
}
