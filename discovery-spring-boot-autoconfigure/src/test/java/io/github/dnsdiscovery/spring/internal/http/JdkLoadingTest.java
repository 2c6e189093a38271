package io.github.dnsdiscovery.spring.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNoException;

import io.github.dnsdiscovery.spring.testing.Backend;
import io.github.dnsdiscovery.spring.testing.Certificate;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.http.HttpMethod;

/** The JDK's client reads its properties once, so each case has a JVM of its own. */
class JdkLoadingTest extends HttpFixture {
    enum Case {
        AN_APPLICATION_THAT_MAKES_NO_CLIENT_KEEPS_ITS_OWN_PROPERTIES,
        THE_HOST_HEADER_STAYS_RESTRICTED_WITHOUT_AN_HTTP_SERVICE,
        BOOTS_CLIENT_SETS_HOST,
        BOOTS_CLIENT_WITH_AN_SSL_BUNDLE_SETS_HOST,
        A_CLIENT_THAT_WAS_LOADED_EARLIER_STILL_SENDS_THE_NAME
    }

    @ParameterizedTest
    @EnumSource
    void eachCasePassesInAFreshJvm(Case testCase) throws Exception {
        Process jvm = new ProcessBuilder(
                        System.getProperty("java.home") + "/bin/java",
                        "-XX:TieredStopAtLevel=1",
                        "-Djdk.net.hosts.file=" + System.getProperty("jdk.net.hosts.file"),
                        "-cp",
                        System.getProperty("java.class.path"),
                        getClass().getName(),
                        testCase.name())
                .redirectErrorStream(true)
                .start();
        String output = new String(jvm.getInputStream().readAllBytes(), UTF_8);
        assertThat(jvm.waitFor()).as(output).isZero();
    }

    public static void main(String[] args) {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            System.exit(1);
        });
        new JdkLoadingTest().check(Case.valueOf(args[0]));
        System.exit(0);
    }

    private void check(Case testCase) {
        switch (testCase) {
            case AN_APPLICATION_THAT_MAKES_NO_CLIENT_KEEPS_ITS_OWN_PROPERTIES ->
                runner.withPropertyValues(Certificate.OF_NAMES.trustedByHttpClients())
                        .run(context -> {
                            assertThat(context).hasNotFailed();
                            System.setProperty("jdk.httpclient.allowRestrictedHeaders", "upgrade");
                            assertThatNoException()
                                    .isThrownBy(() -> HttpRequest.newBuilder().header("Upgrade", "x"));
                        });
            case THE_HOST_HEADER_STAYS_RESTRICTED_WITHOUT_AN_HTTP_SERVICE -> {
                zone.publish(first.records(0, 0), "_kafka._tcp SRV 0 0 9092 backend");
                for (String library : List.of("jdk", "web jdk")) {
                    run(
                            runner.withPropertyValues(Certificate.OF_NAMES.trustedByHttpClients())
                                    .withPropertyValues(
                                            "discovery.services.orders.uri=srv://_kafka._tcp.example.com",
                                            "discovery.services.cache.uri=redis+srv://orders.example.com",
                                            "discovery.services.events.uri=srv://orders.example.com",
                                            "spring.kafka.bootstrap-servers=${discovered.events.hosts}"),
                            library,
                            client -> assertThatIllegalArgumentException()
                                    .isThrownBy(() -> HttpRequest.newBuilder().header("Host", "x")));
                }
            }
            // If the header were still restricted, the request line would hold the whole URL.
            case BOOTS_CLIENT_SETS_HOST ->
                run(
                        "jdk",
                        client -> assertThat(client.call(HttpMethod.GET, "/x")).isEqualTo("first /x"));
            case BOOTS_CLIENT_WITH_AN_SSL_BUNDLE_SETS_HOST -> assertHostHeaderOverTlsIs("backend.example.com");
            case A_CLIENT_THAT_WAS_LOADED_EARLIER_STILL_SENDS_THE_NAME -> {
                assertThatIllegalArgumentException()
                        .isThrownBy(() -> HttpRequest.newBuilder().header("Host", "x"));
                assertHostHeaderOverTlsIs("localhost");
                zone.publish(first.records(0, 0));
                run(
                        "jdk",
                        client -> assertThat(client.call(HttpMethod.GET, "?a=b"))
                                .isEqualTo("first http://backend.example.com:" + first.port() + "/?a=b"));
            }
        }
    }

    /**
     * Lists two addresses. The server listens only on the one with the lower weight, which is also the JVM's address
     * for localhost.
     */
    private void assertHostHeaderOverTlsIs(String name) {
        try (Backend secure = new Backend("secure", Certificate.OF_NAMES)) {
            zone.publish(secure.records(0, 1), "orders SRV 0 60000 " + secure.port() + " other", "other A 127.0.0.2");
            for (String library : List.of("jdk", "web jdk")) {
                run(
                        runner.withPropertyValues(Certificate.OF_NAMES.trustedByHttpClients())
                                .withPropertyValues("discovery.services.orders.server-name=" + name),
                        library,
                        client -> {
                            client.call(HttpMethod.GET, URI.create("https://orders.discovered/x"), Map.of());
                            assertThat(secure.headers.get("Host")).containsExactly(name + ":" + secure.port());
                        });
            }
        }
    }
}
