package io.github.dnsdiscovery.spring.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.jks.JksSslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreDetails;

/** A self-signed certificate that is generated for the test run. */
public enum Certificate {
    OF_NAMES("dns:localhost,dns:backend.example.com,dns:next.example.com"),
    OF_ADDRESS("ip:127.0.0.1");

    private static final String PASSWORD = "throwaway";

    private final String store;

    Certificate(String names) {
        try {
            Path file = Files.createTempFile(Path.of("target"), "certificate", ".p12")
                    .toAbsolutePath();
            Files.delete(file);
            List<String> keytool = new ArrayList<>(
                    List.of(System.getProperty("java.home") + "/bin/keytool", "-keystore", file.toString()));
            keytool.addAll(List.of(("-genkeypair -keyalg EC -startdate -1H -dname O=test -ext san=" + names
                            + " -storepass " + PASSWORD)
                    .split(" ")));
            assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();
            store = file.toUri().toString();
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    SSLContext serverContext() {
        return SslBundle.of(new JksSslStoreBundle(
                        JksSslStoreDetails.forLocation(store).withPassword(PASSWORD), null))
                .createSslContext();
    }

    /** Returns the properties that make Boot's HTTP clients trust only this certificate. */
    public String[] trustedByHttpClients() {
        return new String[] {
            "spring.ssl.bundle.jks.test.truststore.location=" + store,
            "spring.ssl.bundle.jks.test.truststore.password=" + PASSWORD,
            "spring.http.client.ssl.bundle=test",
            "spring.http.reactiveclient.ssl.bundle=test"
        };
    }
}
