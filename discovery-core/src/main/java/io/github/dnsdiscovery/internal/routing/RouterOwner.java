package io.github.dnsdiscovery.internal.routing;

import io.github.dnsdiscovery.ServiceStatus;
import io.github.dnsdiscovery.internal.selection.Selection;

/** The service that a router belongs to. */
public interface RouterOwner {

    ServiceStatus status();

    /** On any thread, in order. */
    void select(Selection selection);

    /** On the scheduler, when the addresses or their state have changed. */
    void addressesChanged();

    /** On any thread, for the history. */
    void note(String event);
}
