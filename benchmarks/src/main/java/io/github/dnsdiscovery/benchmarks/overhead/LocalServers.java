package io.github.dnsdiscovery.benchmarks.overhead;

import io.github.dnsdiscovery.benchmarks.Shell;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** What all servers share: their host name, its certificate, and a folder for their files. */
final class LocalServers {
    static final String HOST = "server.bench.test";
    static final Path FOLDER = Path.of(System.getProperty("java.io.tmpdir"));
    static final Path CERTIFICATE = FOLDER.resolve("certificate.pem");
    static final Path KEY = FOLDER.resolve("key.pem");

    private LocalServers() {}

    /** Creates the certificate, and makes it the only one that this JVM trusts. */
    static void createCertificate() throws IOException {
        sh("""
                openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=%1$s -addext subjectAltName=DNS:%1$s \\
                  -keyout key.pem -out certificate.pem 2>/dev/null
                '%2$s/bin/keytool' -importcert -noprompt -file certificate.pem -keystore trust.p12 -storepass throwaway 2>/dev/null
                """.formatted(HOST, System.getProperty("java.home")));
        System.setProperty(
                "javax.net.ssl.trustStore", FOLDER.resolve("trust.p12").toString());
        System.setProperty("javax.net.ssl.trustStorePassword", "throwaway");
    }

    /** Starts a server in the background, and waits until it listens on the port. */
    static void start(int port, String command) throws IOException {
        sh("""
                %2$s >%1$d.out 2>&1 &
                tries=0
                until ss -Hltn sport = :%1$d | grep -q .; do
                  [ $((tries += 1)) -lt 600 ] || { cat %1$d.out >&2; false; }
                  sleep 0.1
                done
                """.formatted(port, command.strip()));
    }

    static void sh(String script) throws IOException {
        Shell.run(FOLDER, List.of(), "PATH=$PATH:/usr/sbin\n" + script);
    }
}
