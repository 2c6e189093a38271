package io.github.dnsdiscovery.spring.internal.routing;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The clients that the starter recognizes from a property's key or URL, and what it knows about each. A new integration
 * adds its client here, so that start-up accepts {@code NAME.discovered} in that client's properties.
 *
 * <p>The patterns for keys are matched against {@link EnvironmentScanner#uniformKey}, and so have no dots or dashes.
 */
public enum ClientType {
    JDBC("jdbc", "", "", Support.ROUTED, "DiscoveryJdbcAutoConfiguration"),
    R2DBC("r2dbc", "springr2dbcurl", "", Support.ROUTED, "DiscoveryR2dbcAutoConfiguration"),
    REDIS(
            "rediss?",
            "springdataredis(host|url|sentinelnodes|clusternodes)",
            "springdataredis.+",
            Support.ROUTED,
            "DiscoveryRedisAutoConfiguration"),
    RABBITMQ("amqps?", "springrabbitmq(host|addresses)", "springrabbitmq.+", Support.ROUTED),
    GRPC("discovered", "", "", Support.ROUTED),
    HTTP("", "springcloudgateway.*routesuri|springhttp(serviceclient|clientservice).*baseurl", "", Support.ROUTED),
    MONGODB("", "spring(data)?mongodb(uri|host|additionalhosts)", "", Support.MONGODB_SERVICE),
    MAIL("", "springmailhost", "springmail(port|properties.+)", Support.HOST_PLACEHOLDER),
    RABBITMQ_STREAM("", "springrabbitmqstreamhost", "", Support.HOST_PLACEHOLDER),
    ARTEMIS_HOST("", "springartemishost", "", Support.HOST_PLACEHOLDER),
    KAFKA("", "springkafka.*bootstrapservers", "", Support.HOSTS_PLACEHOLDER),
    CASSANDRA("", "springcassandracontactpoints", "springcassandra.+", Support.HOSTS_PLACEHOLDER),
    LDAP("", "springldapurls", "springldap.+", Support.URL_PLACEHOLDER),
    JMS("", "spring(activemq|artemis)brokerurl", "", Support.URL_PLACEHOLDER),
    ELASTICSEARCH("", "springelasticsearchuris", "", Support.URL_PLACEHOLDER),
    OTLP("", "management(opentelemetry.*)?otlp.*(url|endpoint)", "", Support.URL_PLACEHOLDER),
    UNKNOWN("", "", "", Support.HOST_PLACEHOLDER);

    /** How a client can use a service, with the instruction for a user who gave it {@code NAME.discovered} in vain. */
    private enum Support {
        ROUTED(""),
        MONGODB_SERVICE("Set discovery.mongodb.service: NAME instead."),
        HOST_PLACEHOLDER(
                "Bind the host once at start-up with ${discovered.NAME.host}, and the port with ${discovered.NAME.port}."),
        HOSTS_PLACEHOLDER("Bind the hosts once at start-up with ${discovered.NAME.hosts}."),
        URL_PLACEHOLDER(
                "Bind the URL's host and port once at start-up with ${discovered.NAME.host}:${discovered.NAME.port}.");

        private final String action;

        Support(String action) {
            this.action = action;
        }
    }

    private final String urlSchemes;
    private final String addressKeys;
    private final String otherKeys;
    private final Support support;
    private final @Nullable String testSliceConfiguration;

    ClientType(String urlSchemes, String addressKeys, String otherKeys, Support support) {
        this(urlSchemes, addressKeys, otherKeys, support, null);
    }

    /**
     * Each of the three patterns is a regular expression, or empty if nothing matches.
     *
     * @param urlSchemes the URL schemes that identify the client under any key
     * @param addressKeys Boot's keys for the client's host or URL
     * @param otherKeys Boot's other keys for the client
     */
    ClientType(
            String urlSchemes,
            String addressKeys,
            String otherKeys,
            Support support,
            @Nullable String testSliceConfiguration) {
        this.urlSchemes = urlSchemes;
        this.addressKeys = addressKeys;
        this.otherKeys = otherKeys;
        this.support = support;
        this.testSliceConfiguration = testSliceConfiguration;
    }

    /** Returns the client that reads a property. Boot's key for an address decides first, and then the URL's scheme. */
    static ClientType of(String key, String value) {
        String uniformKey = EnvironmentScanner.uniformKey(key);
        for (ClientType client : values()) {
            if (matches(client.addressKeys, uniformKey)) {
                return client;
            }
        }
        String scheme =
                value.substring(0, Math.max(0, value.indexOf(':'))).strip().toLowerCase(Locale.ROOT);
        for (ClientType client : values()) {
            if (matches(client.urlSchemes, scheme) || matches(client.otherKeys, uniformKey)) {
                return client;
            }
        }
        return UNKNOWN;
    }

    private static boolean matches(String pattern, String text) {
        return !pattern.isEmpty() && text.matches(pattern);
    }

    /** Returns whether this client is known to connect to the host under the key. For a JDBC URL, that holds under any key. */
    public boolean connectsTo(String key) {
        return this == JDBC || matches(addressKeys, EnvironmentScanner.uniformKey(key));
    }

    /** Returns whether an integration routes this client's connections for {@code NAME.discovered} to the service. */
    public boolean isRouted() {
        return support == Support.ROUTED;
    }

    /** Returns the sentence that tells a user how to point a client that is not routed at the service. */
    public String actionFor(String service) {
        return support.action.replace("NAME", service);
    }

    public boolean isSqlDatabase() {
        return this == JDBC || this == R2DBC;
    }

    boolean maySpeakHttp() {
        return this == HTTP || this == ELASTICSEARCH || this == OTLP || this == UNKNOWN;
    }

    /** Returns the simple name of the auto-configuration that a test slice needs in order to route this client, if any. */
    public @Nullable String testSliceConfiguration() {
        return testSliceConfiguration;
    }
}
