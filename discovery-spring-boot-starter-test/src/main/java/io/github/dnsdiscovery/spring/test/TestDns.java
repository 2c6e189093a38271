package io.github.dnsdiscovery.spring.test;

/**
 * Controls where the services of a test lead. {@link AutoConfigureTestDns} provides it as a bean.
 *
 * <p>Each method returns once the services have the change, their listeners and event listeners have run, and their clients
 * have been told to leave the old addresses. It throws {@link io.github.dnsdiscovery.DiscoveryException} for an unknown
 * service, a malformed endpoint or a malformed record. Applications should not implement this interface, because it may gain
 * methods.
 */
public interface TestDns {

    /**
     * Makes one server the service's only endpoint, whatever the service's records are. An endpoint that needs a URL, such as
     * XMPP's WebSocket, is given to {@link #point(String, String...)} instead.
     *
     * @param service the name under {@code discovery.services}
     * @param host a host name or an IP address
     * @param port the server's port
     */
    void point(String service, String host, int port);

    /**
     * Makes these servers the service's endpoints, all with the same priority.
     *
     * @param service the name under {@code discovery.services}
     * @param endpoints each as {@code host:port} or as a URL, like the entries of {@code fallback}. With none, the service has
     *     no endpoints
     */
    void point(String service, String... endpoints);

    /**
     * Makes these servers the service's endpoints, with the priorities 0, 1, 2 and so on. The first is therefore the primary,
     * and the others are standbys.
     *
     * @param service the name under {@code discovery.services}
     * @param endpoints each as {@code host:port} or as a URL, like the entries of {@code fallback}
     */
    void pointByPriority(String service, String... endpoints);

    /**
     * Publishes records in place of those that have the same name and type. All other records stay. A service that has been
     * pointed at endpoints goes back to DNS if its lookup asks for one of these records, and otherwise stays where it is.
     *
     * @param records lines in zone-file syntax, with an {@code $ORIGIN} line or with names that end in a dot
     */
    void replaceRecords(String records);

    /**
     * Makes the name server answer every query with an error. The services that have endpoints become {@code STALE} and keep
     * them. A change that is made during the outage reaches them when it ends.
     */
    void beginOutage();

    /** Makes the name server answer again. */
    void endOutage();
}
