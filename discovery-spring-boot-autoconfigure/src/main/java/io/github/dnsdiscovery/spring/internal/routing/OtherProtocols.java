package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredService;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/**
 * Recognizes the services that speak another protocol than HTTP. Spring Cloud Gateway gets no route to such a service,
 * and the service is no reason to change the JVM-wide settings of the JDK's HTTP client.
 */
public final class OtherProtocols {
    private static final Pattern SRV_LABELS = Pattern.compile("_([a-z0-9-]+)\\._(tcp|udp)\\b");
    private static final Pattern NON_HTTP_SERVICE_LABELS = Pattern.compile(
            "(redis|sentinel|valkey|memcache|postgres|pgsql|mysql|mariadb|mssql|ms-sql|oracle|mongo|cassandra|cql|kafka|amqp|mqtt|nats|stomp|zookeeper|etcd"
                    + "|grpc|ldap|kerberos|kpasswd|smtp|submission|imap|pop3|xmpp|jabber|ssh|sftp|ftp|nfs|smb|syslog|minecraft).*|(sip|stun|turn)s?|ntp|dns|domain|gc");

    private final Environment environment;

    /** The services that a property gives to a client of another protocol. That client may not have been created yet. */
    private final Set<String> referencedByOtherClients = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

    public OtherProtocols(Environment environment) {
        this.environment = environment;
        for (ServiceReference reference :
                EnvironmentScanner.ofAllValues(environment).references()) {
            if (!reference.client().maySpeakHttp()) {
                referencedByOtherClients.add(reference.service());
            }
        }
    }

    /** Returns whether the service is known to speak another protocol than HTTP. */
    public boolean include(String name, DiscoveredService service) {
        return NonHttpServices.isClaimed(service)
                || "xmpp".equals(service.scheme())
                || hasNonHttpSrvName(name)
                || referencedByOtherClients.contains(name);
    }

    /** Returns whether the SRV name in the service's URI shows another protocol, as {@code _redis._tcp} does. */
    private boolean hasNonHttpSrvName(String name) {
        String uri = Binder.get(environment)
                .bind(
                        ConfigurationPropertyName.adapt("discovery.services." + name + ".uri", '.'),
                        Bindable.of(String.class))
                .orElse("")
                .toLowerCase(Locale.ROOT);
        Matcher labels = SRV_LABELS.matcher(uri);
        return !uri.startsWith("http")
                && labels.find()
                && (labels.group(2).equals("udp")
                        || NON_HTTP_SERVICE_LABELS.matcher(labels.group(1)).matches());
    }
}
