package io.github.dnsdiscovery.spring.internal.http.dial;

import java.net.http.HttpRequest;

/** The JDK's client lets nobody set {@code Host}, unless a system property says so when its classes load. */
public final class JdkHostHeader {
    private static final String PROPERTY = "jdk.httpclient.allowRestrictedHeaders";

    private JdkHostHeader() {}

    /** Loads them with the property, and takes it back. So Spring still drops a {@code Host} that the application sets. */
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
        return Verdict.ALLOWED;
    }

    private static final class Verdict {
        static final boolean ALLOWED = tryIt();

        private static boolean tryIt() {
            try {
                HttpRequest.newBuilder().header("Host", "example.com");
                return true;
            } catch (IllegalArgumentException restricted) {
                return false;
            }
        }
    }
}
