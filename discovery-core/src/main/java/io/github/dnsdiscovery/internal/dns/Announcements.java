package io.github.dnsdiscovery.internal.dns;

/** News of one service's records that comes between its lookups. Only multicast DNS has any. */
public interface Announcements {
    Announcements NONE = new Announcements() {};

    /** From the next lookup on, calls back when an answer that it read has changed. */
    default void listen(Runnable changed) {}

    default void stopListening() {}

    /** Makes the next lookup ask, where it would go by what was heard. */
    default void requestReResolution() {}
}
