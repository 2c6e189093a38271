package io.github.dnsdiscovery.internal.loop;

import org.slf4j.LoggerFactory;

/** Logs unexpected errors. On a full heap logging can fail too, and that must not end the calling thread. */
public final class Failures {
    private Failures() {}

    public static void log(Class<?> where, String message, Throwable failure) {
        try {
            LoggerFactory.getLogger(where).error(message, failure);
        } catch (Throwable alsoFailed) {
            // Logging itself has failed, so the error cannot be reported.
        }
    }
}
