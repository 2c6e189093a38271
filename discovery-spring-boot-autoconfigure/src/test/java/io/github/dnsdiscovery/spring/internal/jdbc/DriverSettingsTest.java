package io.github.dnsdiscovery.spring.internal.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.when;

import io.github.dnsdiscovery.DiscoveredEndpoint;
import io.github.dnsdiscovery.Route;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The tests' hosts file makes the JVM resolve "known" and "alias" to 127.0.0.1, and "elsewhere" to 127.0.0.2. */
class DriverSettingsTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        jdbc:postgresql://db.discovered/x                                   | db.example.com
        jdbc:otel:mariadb://db.discovered/x                                 | db.example.com
        jdbc:mysql://db.discovered/x                                        | db.example.com
        jdbc:postgresql://db.discovered/x?socketFactory=own                 | target.example.com
        jdbc:postgresql://db.discovered/x?socketFactory=own&sslmode=disable | target.example.com
        jdbc:aws-wrapper:postgresql://db.discovered/x                       | target.example.com
        jdbc:h2:ssl://db.discovered/x                                       | db.example.com
        jdbc:h2:tcp://db.discovered/x                                       | 127.0.0.1
        """)
    void aDriverWithoutOurSocketFactoryOrTlsGetsTheTargetOrItsAddress(String url, String host) {
        Route route = route("target.example.com", Map.of(), "db.example.com");
        assertThat(settings(url).hostOf(route)).isEqualTo(host);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        jdbc:postgresql://db.discovered/x?socketFactory=own&sslmode=verify-full          | true
        jdbc:postgresql://db.discovered/x?socketFactory=own&ssl                          | true
        jdbc:mysql://db.discovered/x?socketFactory=own&useSSL=false&sslMode=VERIFY_IDENTITY | true
        jdbc:aws-wrapper:postgresql://db.discovered/x?ssl=true                           | true
        jdbc:oracle:thin:@tcps://db.discovered/x                                         | true
        jdbc:db2://db.discovered/x:sslConnection=true;                                   | true
        jdbc:clickhouse:https://db.discovered/x                                          | true
        jdbc:sap://db.discovered/?encrypt=true                                           | true
        jdbc:mysql://db.discovered/x?socketFactory=own&useSSL=false                      | false
        jdbc:db2://db.discovered/x:sslConnection=false;                                  | false
        jdbc:h2:tcp://db.discovered/lossless;PASSWORD=tls                                | false
        """)
    void withTlsADriverNeverGetsAnAddressToVerify(String url, boolean tls) {
        Route route = addressOf("db.example.com", "db.example.com");
        assertThat(settings(url).hostOf(route)).isEqualTo(tls ? "db.example.com" : "127.0.0.1");
    }

    @Test
    void tlsInThePoolsPropertiesCountsAsInTheUrl() {
        Properties properties = new Properties();
        properties.putAll(Map.of("socketFactory", "own", "sslmode", "verify-full"));
        var settings = new DriverSettings(ServiceUrl.parse("jdbc:postgresql://db.discovered/x"), properties);
        assertThat(settings.hostOf(addressOf("db.example.com", "db.example.com")))
                .isEqualTo("db.example.com");
    }

    @ParameterizedTest
    @CsvSource({
        "known.example.com, known.example.com, known.example.com,",
        "elsewhere.example.com, elsewhere.example.com, elsewhere.example.com,",
        "known.example.com, alias.example.com, alias.example.com,",
        "known.example.com, elsewhere.example.com, 127.0.0.1, elsewhere.example.com",
        "db.example.com, db.example.com, 127.0.0.1, db.example.com"
    })
    void sqlServersLoginNamesTheServerUnlessThatNameLeadsAwayFromTheService(
            String dnsName, String serverName, String host, String certificateName) {
        DriverSettings settings = settings("jdbc:sqlserver://db.discovered;encrypt=true");
        Route route = addressOf(dnsName, serverName);
        assertThat(settings.hostOf(route)).isEqualTo(host);
        assertThat(settings.propertiesOf(route, host, "1").getProperty("hostNameInCertificate"))
                .isEqualTo(certificateName);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        jdbc:oracle:thin:@//db.discovered/x?oracle.net.authentication_services=KERBEROS5 | known.example.com | known.example.com
        jdbc:hive2://db.discovered/x;principal=hive/_HOST | elsewhere.example.com | elsewhere.example.com
        jdbc:redshift://db.discovered/x                   | known.example.com     | known.example.com
        jdbc:redshift://db.discovered/x                   | elsewhere.example.com | 127.0.0.1
        """)
    void kerberosGetsTheNameAndSoDoesAnUnknownDriverIfTheNameLeadsToTheAddress(String url, String name, String host) {
        assertThat(settings(url).hostOf(addressOf(name, name))).isEqualTo(host);
    }

    private static DriverSettings settings(String url) {
        return new DriverSettings(ServiceUrl.parse(url), new Properties());
    }

    /** Returns a route as a {@code dns://} service gives it. */
    private static Route addressOf(String dnsName, String serverName) {
        return route("127.0.0.1", Map.of("hostname", dnsName), serverName);
    }

    private static Route route(String host, Map<String, String> attributes, String serverName) {
        Route route = mock(Route.class);
        when(route.endpoint()).thenReturn(new DiscoveredEndpoint(host, 7, URI.create("tcp://x"), 0, 0, attributes));
        when(route.address()).thenReturn(new InetSocketAddress("127.0.0.1", 7));
        when(route.serverName()).thenReturn(serverName);
        return route;
    }
}
