package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.X509TrustManager;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.util.FileSystemUtils;
import org.springframework.util.function.ThrowingSupplier;

/** A throwaway certificate that is its own authority, for these names under example.com. */
final class Certificate {

    static final Certificate SERVERS = new Certificate("writer", "first", "second", "db1", "db2", "db3");

    /** What a forger of address records could get for an address of their own. */
    static final Certificate OF_ADDRESS = new Certificate(FailoverContract.FIRST);

    static final String PASSWORD = "throwaway";

    private final KeyStore store;

    private Certificate(String... names) {
        try {
            Path file = Files.createTempDirectory("certificate").resolve("server.p12");
            Process keytool = new ProcessBuilder(
                            Path.of(System.getProperty("java.home"), "bin", "keytool")
                                    .toString(),
                            "-genkeypair",
                            "-alias",
                            "server",
                            "-keyalg",
                            "RSA",
                            "-validity",
                            "2",
                            "-startdate",
                            "-1H",
                            "-dname",
                            "CN=writer.example.com",
                            "-ext",
                            "bc=ca:true",
                            "-ext",
                            Stream.of(names)
                                    .map(name -> name.contains(".") ? "ip:" + name : "dns:" + name + ".example.com")
                                    .collect(Collectors.joining(",", "san=", "")),
                            "-keystore",
                            file.toString(),
                            "-storepass",
                            PASSWORD)
                    .start();
            assertThat(keytool.waitFor()).isZero();
            store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
            FileSystemUtils.deleteRecursively(file.getParent());
        } catch (IOException | InterruptedException | GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    String certificatePem() {
        return pem("CERTIFICATE", () -> store.getCertificate("server").getEncoded());
    }

    String keyPem() {
        return pem(
                "PRIVATE KEY",
                () -> store.getKey("server", PASSWORD.toCharArray()).getEncoded());
    }

    Path saveIn(Path folder) throws IOException {
        return Files.writeString(folder.resolve("ca.crt"), certificatePem());
    }

    Path saveStoreIn(Path folder) throws IOException {
        Path file = folder.resolve("server.p12");
        try (OutputStream out = Files.newOutputStream(file)) {
            store.store(out, PASSWORD.toCharArray());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
        return file;
    }

    /** Serves it, and trusts it alone. */
    SSLContext context() {
        return SslBundle.of(SslStoreBundle.of(store, PASSWORD, store), SslBundleKey.of(PASSWORD))
                .createSslContext();
    }

    X509TrustManager trustManager() {
        return (X509TrustManager)
                SslBundle.of(SslStoreBundle.of(null, null, store)).getManagers().getTrustManagers()[0];
    }

    private static String pem(String kind, ThrowingSupplier<byte[]> content) {
        return "-----BEGIN " + kind + "-----\n"
                + Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content.get()) + "\n-----END " + kind
                + "-----\n";
    }
}
