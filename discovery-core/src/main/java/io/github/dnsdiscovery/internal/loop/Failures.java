package io.github.dnsdiscovery.internal.loop;

import org.slf4j.LoggerFactory;

/** Logs what nobody expected. With a full heap logging fails too, and that must not end the thread that tried. */
public final class Failures {
    private Failures() {}

    public static void log(Class<?> where, String message, Throwable failure) {
        try {
            LoggerFactory.getLogger(where).error(message, failure);
        } catch (Throwable alsoFailed) {
            // There is nowhere left to say so.
        }
    }
}
