package io.github.dnsdiscovery.internal.selection;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.internal.text.Printable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Which of one service's endpoints take no connection, and why. Any thread may report one, and sees the effect at once. */
public final class Ejections {
    private static final Logger LOG = LoggerFactory.getLogger(Ejections.class);

    private final String service;
    private final Consumer<Selection> selections;
    private final Map<String, String> reasons = new TreeMap<>();
    private List<DiscoveredEndpoint> endpoints;

    /** {@code selections} is called under this object's lock, so it hears them in order. */
    public Ejections(String service, List<DiscoveredEndpoint> endpoints, Consumer<Selection> selections) {
        this.service = Printable.of(service);
        this.endpoints = endpoints;
        this.selections = selections;
    }

    public synchronized void setEndpoints(List<DiscoveredEndpoint> inOrder) {
        endpoints = inOrder;
        reasons.keySet().retainAll(addresses().keySet());
        publish();
    }

    /** The endpoints by {@code host:port}. */
    synchronized Map<String, DiscoveredEndpoint> addresses() {
        Map<String, DiscoveredEndpoint> addresses = new LinkedHashMap<>();
        endpoints.forEach(endpoint -> addresses.putIfAbsent(endpoint.hostAndPort(), endpoint));
        return addresses;
    }

    /** Says whether that is news. */
    public boolean eject(String address, String reason) {
        synchronized (this) {
            if (reasons.containsKey(address) || !addresses().containsKey(address)) {
                return false;
            }
            reasons.put(address, Printable.of(reason));
            publish();
        }
        LOG.warn("Service {} ejects {}: {}", service, address, Printable.of(reason));
        return true;
    }

    void restore(String address) {
        synchronized (this) {
            if (reasons.remove(address) == null) {
                return;
            }
            publish();
        }
        LOG.info("Service {} uses {} again", service, address);
    }

    /** The reasons by {@code host:port}. */
    public synchronized Map<String, String> reasons() {
        return new TreeMap<>(reasons);
    }

    private void publish() {
        selections.accept(Selection.of(endpoints, reasons.keySet()));
    }
}
