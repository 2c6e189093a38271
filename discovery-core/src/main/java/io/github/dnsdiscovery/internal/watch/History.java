package io.github.dnsdiscovery.internal.watch;

import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics.Event;
import io.github.dnsdiscovery.internal.text.Printable;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** A service's latest changes, failures and ejections, for the actuator. Any thread may add to it and read it. */
final class History {

    private static final int MAX_EVENTS = 20;
    private static final int MAX_LENGTH = 1000;

    private final Deque<Event> events = new ArrayDeque<>(1);

    synchronized void add(Instant time, String description) {
        if (events.size() == MAX_EVENTS) {
            events.removeFirst();
        }
        String shortened =
                description.length() > MAX_LENGTH ? description.substring(0, MAX_LENGTH) + "..." : description;
        events.addLast(new Event(time, Printable.of(shortened)));
    }

    /** Returns the events, the oldest first. */
    synchronized List<Event> events() {
        return List.copyOf(events);
    }
}
