package io.github.dnsdiscovery.benchmarks.clients;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.util.FileSystemUtils;

/** The machine's PostgreSQL, as two primaries with one port on two loopback addresses. */
public record Postgres(Path programs, Path folder, int port) implements AutoCloseable {
    static final List<String> ADDRESSES = List.of("127.0.1.1", "127.0.1.2");

    /** Returns null if Debian's package is not installed. */
    public static @Nullable Postgres start() throws IOException {
        File[] versions =
                new File("/usr/lib/postgresql").listFiles(version -> new File(version, "bin/initdb").exists());
        if (versions == null || versions.length == 0) {
            return null;
        }
        Path folder = Files.createTempDirectory("postgres");
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
        Postgres postgres;
        try (ServerSocket placeholder = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            postgres = new Postgres(versions[0].toPath().resolve("bin"), folder, placeholder.getLocalPort());
        }
        for (String address : ADDRESSES) {
            postgres.sh("""
                initdb -N -A trust -U app -D %1$s
                pg_ctl -w -D %1$s -l %1$s.log start -o "-k '' -h %1$s -p %2$d -c fsync=off"
                psql -h %1$s -p %2$d -U app postgres -c 'create table t (i int)'
                """.formatted(address, postgres.port));
        }
        return postgres;
    }

    private void sh(String script) throws IOException {
        // PostgreSQL refuses to run as root.
        List<String> command = new ArrayList<>(
                System.getProperty("user.name").equals("root") ? List.of("runuser", "-u", "nobody", "--") : List.of());
        command.addAll(List.of("sh", "-ec", "PATH=" + programs + ":$PATH\n" + script));
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException("Failed: " + script);
        }
    }

    @Override
    public void close() throws IOException {
        for (String address : ADDRESSES) {
            sh("pg_ctl -D " + address + " stop -m immediate");
        }
        FileSystemUtils.deleteRecursively(folder);
    }
}
