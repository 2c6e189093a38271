package io.github.dnsdiscovery.internal.health;

import io.github.dnsdiscovery.internal.selection.Ejection;
import io.github.dnsdiscovery.internal.selection.EndpointAddress;

/** Is told of ejections in the order in which they happen. It is called under the {@link HostSet}'s lock, so it must be quick. */
public interface EjectionListener {

    void onEjected(EndpointAddress address, Ejection ejection);

    void onRestored(EndpointAddress address);
}
