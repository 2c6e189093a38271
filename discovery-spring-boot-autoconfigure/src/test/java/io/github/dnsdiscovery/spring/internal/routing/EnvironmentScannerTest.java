package io.github.dnsdiscovery.spring.internal.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.github.dnsdiscovery.spring.internal.routing.ServiceReference.Syntax;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.mock.env.MockEnvironment;

class EnvironmentScannerTest {
    final MockEnvironment environment = new MockEnvironment().withProperty("host", "my-db.discovered");

    private List<ServiceReference> referencesUnder(String key) {
        return EnvironmentScanner.ofStaticValues(environment).references().stream()
                .filter(reference -> reference.key().equals(key))
                .toList();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            shop.url                       | jdbc:mariadb://my-db.discovered/shop               | HOST        | JDBC
            shop.url                       | jdbc:sqlserver://;serverName=my-db.discovered      | HOST        | JDBC
            shop.url                       | r2dbc:mysql://app@${host}/shop                     | HOST        | R2DBC
            shop.url                       | jdbc:mysql://${discovered.my-db.hosts}/shop        | PLACEHOLDER | JDBC
            shop.url                       | jdbc:mysql://${discovered.my-db.hosts:local}/shop  | PLACEHOLDER | JDBC
            shop.url                       | https://my-db.discovered/shop                      | HOST        | UNKNOWN
            shop.target                    | discovered:///my-db                                | GRPC_TARGET | GRPC
            SPRING_DATA_REDIS_HOST         | ${host}                                            | HOST        | REDIS
            spring.rabbitmq.port           | ${discovered.my-db.port}                           | PLACEHOLDER | RABBITMQ
            spring.rabbitmq.stream.host    | my-db.discovered                                   | HOST        | RABBITMQ_STREAM
            spring.kafka.bootstrapServers  | other:1,my-db.discovered:2                         | HOST        | KAFKA
            """)
    void aReferenceHasItsServiceAndItsClient(String key, String value, Syntax syntax, ClientType client) {
        environment.setProperty(key, value);

        assertThat(referencesUnder(key))
                .extracting(ServiceReference::service, ServiceReference::syntax, ServiceReference::client)
                .containsExactly(tuple("my-db", syntax, client));
    }

    @Test
    void aDatabaseNameOrAPasswordIsNoReference() {
        environment.setProperty("shop.url", "jdbc:mysql://localhost/shop.discovered?password=my.discovered");

        assertThat(referencesUnder("shop.url")).isEmpty();
    }

    @Test
    void keysThatDifferOnlyInANumberDoNotOverrideEachOther() {
        environment.setProperty("shard-1.url", "jdbc:mysql://a.discovered/shop");
        environment
                .getPropertySources()
                .addFirst(new MapPropertySource("higher", Map.of("shard-2.url", "jdbc:h2:mem:")));

        assertThat(referencesUnder("shard-1.url")).hasSize(1);
    }

    @Test
    void aListInAHigherSourceReplacesTheWholeList() {
        environment.setProperty("spring.ldap.urls[1]", "ldap://a.discovered");
        environment
                .getPropertySources()
                .addFirst(new MapPropertySource("higher", Map.of("SPRING_LDAP_URLS_0", "ldap://localhost")));

        assertThat(referencesUnder("spring.ldap.urls[1]")).isEmpty();
    }

    @Test
    void aComputedValueIsSeenOnlyByTheScanOfAllValues() {
        environment.getPropertySources().addFirst(new MapPropertySource("dynamic", Map.of("SHOP_URL", new Object())) {
            @Override
            public Object getProperty(String name) {
                return name.equals("SHOP_URL") ? "jdbc:mysql://app:s3cret@a.discovered/shop" : null;
            }
        });

        assertThat(referencesUnder("SHOP_URL")).isEmpty();
        List<ServiceReference> references =
                EnvironmentScanner.ofAllValues(environment).references();
        assertThat(references).extracting(ServiceReference::canonicalKey).contains("shop.url");
        assertThat(references.toString()).doesNotContain("s3cret");
    }
}
