package io.github.dnsdiscovery.spring.internal.routing;

import io.github.dnsdiscovery.DiscoveredService;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.core.env.Environment;

/** Knows the services that are not for HTTP. A gateway gets no route to them, and they do not change the JDK's HTTP client. */
public record OtherProtocols(Environment environment, List<Map.Entry<String, String>> otherClientsSettings) {
    private static final Pattern LABEL = Pattern.compile("_([a-z0-9-]+)\\._(tcp|udp)\\b");
    private static final Pattern WELL_KNOWN = Pattern.compile(
            "(redis|sentinel|valkey|memcache|postgres|pgsql|mysql|mariadb|mssql|ms-sql|oracle|mongo|cassandra|cql|kafka|amqp|mqtt|nats|stomp|zookeeper|etcd"
                    + "|grpc|ldap|kerberos|kpasswd|smtp|submission|imap|pop3|xmpp|jabber|ssh|sftp|ftp|nfs|smb|syslog|minecraft).*|(sip|stun|turn)s?|ntp|dns|domain|gc");

    private static final Pattern OTHER_CLIENTS_URL = Pattern.compile("(?i)(jdbc|r2dbc|rediss?|amqps?|discovered):.*");
    private static final Pattern OTHER_CLIENTS_KEY = Pattern.compile(
            "spring\\.(data\\.redis|rabbitmq|cassandra|ldap|mail|kafka(\\.\\w+)?(?=\\.bootstrap))\\..*");

    public OtherProtocols(Environment environment) {
        this(
                environment,
                Stream.of(Settings.namingServices(environment), Settings.namingServicesAsWritten(environment))
                        .flatMap(settings -> settings.entrySet().stream())
                        .filter(setting -> OTHER_CLIENTS_KEY
                                        .matcher(setting.getKey())
                                        .matches()
                                || OTHER_CLIENTS_URL.matcher(setting.getValue()).matches())
                        .toList());
    }

    public boolean include(String name, DiscoveredService service) {
        return NonHttpServices.isClaimed(service)
                || "xmpp".equals(service.scheme())
                || hasOtherLabel(name)
                || isNamedForOtherClient(name);
    }

    private boolean hasOtherLabel(String name) {
        String uri = Binder.get(environment)
                .bind(
                        ConfigurationPropertyName.adapt("discovery.services." + name + ".uri", '.'),
                        Bindable.of(String.class))
                .orElse("")
                .toLowerCase(Locale.ROOT);
        Matcher label = LABEL.matcher(uri);
        return !uri.startsWith("http")
                && label.find()
                && (label.group(2).equals("udp")
                        || WELL_KNOWN.matcher(label.group(1)).matches());
    }

    /** Such a client may be made later than the list is read. */
    private boolean isNamedForOtherClient(String name) {
        Pattern naming =
                Pattern.compile("(?i)(^|[/@,])%1$s\\.discovered\\b|^discovered:/+%1$s$|\\$\\{discovered\\.%1$s\\."
                        .formatted(Pattern.quote(name)));
        return otherClientsSettings.stream()
                .anyMatch(setting -> naming.matcher(setting.getValue()).find());
    }
}
