package io.github.dnsdiscovery.spring.internal.config;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What is known of the keys under which Boot takes a host, by their letters alone. */
enum ClientKeys {
    FOLLOW(
            "",
            "springdataredis(host|url|sentinelnodes|clusternodes)",
            "springr2dbcurl",
            "springrabbitmq(host|addresses)",
            "springcloudgateway.*routesuri",
            "springhttp(serviceclient|clientservice).*baseurl"),
    MONGODB("Set discovery.mongodb.service: NAME.", "spring(data)?mongodb(uri|host|additionalhosts)"),
    HOST(
            "Bind it once, with ${discovered.NAME.host}, and its port with ${discovered.NAME.port}.",
            "spring(mail|artemis|rabbitmqstream)host"),
    HOSTS(
            "Bind the hosts once, with ${discovered.NAME.hosts}.",
            "springkafka.*bootstrapservers",
            "springcassandracontactpoints"),
    URL(
            "Bind it once: write ${discovered.NAME.host}:${discovered.NAME.port} as the URL's host and port.",
            "springldapurls",
            "spring(activemq|artemis)brokerurl",
            "springelasticsearchuris",
            "management(opentelemetry.*)?otlp.*(url|endpoint)");

    private final String cure;
    private final String keys;

    ClientKeys(String cure, String... keys) {
        this.cure = cure;
        this.keys = String.join("|", keys);
    }

    /** Null if nothing is known. A JDBC URL follows under any key. */
    static @Nullable ClientKeys of(String key, String value) {
        String letters = WrittenSettings.letters(key);
        return value.strip().startsWith("jdbc:")
                ? FOLLOW
                : Stream.of(values())
                        .filter(kind -> letters.matches(kind.keys))
                        .findFirst()
                        .orElse(null);
    }

    String cureFor(String service) {
        return cure.replace("NAME", service);
    }
}
