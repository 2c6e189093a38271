package io.github.dnsdiscovery.benchmarks;

import io.github.dnsdiscovery.server.NameServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** The machine's NSD, on a loopback port with one zone. */
record Nsd(Process process, InetSocketAddress address, Path folder) implements AutoCloseable {

    /** Returns null if it is not installed. */
    static @Nullable Nsd start(String zone) throws IOException {
        Path program = Path.of("/usr/sbin/nsd");
        if (!Files.isExecutable(program)) {
            return null;
        }
        InetSocketAddress address;
        try (NameServer placeholder = NameServer.builder().start()) {
            address = placeholder.address();
        }
        Path folder = Files.createTempDirectory("nsd");
        Files.writeString(folder.resolve("zone"), zone);
        Path settings =
                Files.writeString(folder.resolve("nsd.conf"), """
                server:
                  ip-address: 127.0.0.1@PORT
                  username: ""
                  database: ""
                  pidfile: ""
                  xfrdfile: ""
                  zonesdir: "FOLDER"
                  zonelistfile: "FOLDER/list"
                  rrl-ratelimit: 0
                  minimal-responses: yes
                remote-control:
                  control-enable: no
                zone:
                  name: seed.test
                  zonefile: zone
                """.replace("PORT", String.valueOf(address.getPort()))
                        .replace("FOLDER", folder.toString()));
        return new Nsd(
                new ProcessBuilder(program.toString(), "-d", "-c", settings.toString())
                        .redirectError(ProcessBuilder.Redirect.DISCARD)
                        .start(),
                address,
                folder);
    }

    @Override
    public void close() throws IOException {
        process.destroy();
        process.onExit().join();
        org.springframework.util.FileSystemUtils.deleteRecursively(folder);
    }
}
