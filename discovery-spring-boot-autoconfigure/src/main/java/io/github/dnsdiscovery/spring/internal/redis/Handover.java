package io.github.dnsdiscovery.spring.internal.redis;

import org.jspecify.annotations.Nullable;

/** One move from a channel to the next. Either the new one takes over, or the old one closes as if its server had hung up. */
final class Handover {

    final RoutedChannel from;
    private @Nullable RoutedChannel successor;
    private boolean givenUp;

    Handover(RoutedChannel from) {
        this.from = from;
    }

    synchronized boolean accept(RoutedChannel next) {
        successor = givenUp ? null : next;
        return !givenUp;
    }

    /** Returns the new channel if that has taken over already. */
    synchronized @Nullable RoutedChannel giveUp() {
        if (successor == null && !givenUp) {
            givenUp = true;
            from.onLoop(from::breakOff);
        }
        return successor;
    }
}
