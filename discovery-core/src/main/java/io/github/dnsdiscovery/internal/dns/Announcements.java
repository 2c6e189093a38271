package io.github.dnsdiscovery.internal.dns;

/** Reports changes to one service's records that arrive between its lookups. Only multicast DNS has such changes. */
public interface Announcements {
    Announcements NONE = new Announcements() {};

    /** From the next lookup on, calls the listener when a record that the lookup used has changed. */
    default void listen(Runnable changed) {}

    default void stopListening() {}

    /** Makes the next lookup send queries, even if the multicast cache has the answers. */
    default void requestReResolution() {}
}
