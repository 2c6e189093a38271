package io.github.dnsdiscovery.benchmarks.clients;

import io.github.dnsdiscovery.benchmarks.Shell;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.util.FileSystemUtils;

/** The machine's PostgreSQL, as primaries with one port on several loopback addresses. */
public record Postgres(Path programs, Path folder, int port, List<String> addresses) implements AutoCloseable {

    /** Returns null if Debian's package is not installed. */
    public static @Nullable Postgres start(List<String> addresses, int port) throws IOException {
        File[] versions =
                new File("/usr/lib/postgresql").listFiles(version -> new File(version, "bin/initdb").exists());
        if (versions == null || versions.length == 0) {
            return null;
        }
        Path folder = Files.createTempDirectory("postgres");
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
        Postgres postgres = new Postgres(versions[0].toPath().resolve("bin"), folder, port, addresses);
        for (String address : addresses) {
            postgres.sh("initdb -N -A trust -U app -D " + address);
            postgres.startAgain(address);
            postgres.sh("psql -h %s -p %d -U app postgres -c 'create table t (i int)'".formatted(address, port));
        }
        return postgres;
    }

    public void startAgain(String address) throws IOException {
        sh("pg_ctl -w -D %1$s -l %1$s.log start -o \"-k '' -h %1$s -p %2$d -c fsync=off -c max_connections=300\""
                .formatted(address, port));
    }

    public void stop(String address, String options) throws IOException {
        sh("pg_ctl -D " + address + " stop " + options);
    }

    /** It keeps its connections, and refuses writes on them. */
    public void demote(String address) throws IOException {
        sh("echo default_transaction_read_only=on >>%1$s/postgresql.conf; pg_ctl -D %1$s reload".formatted(address));
    }

    private void sh(String script) throws IOException {
        // PostgreSQL refuses to run as root.
        Shell.run(
                folder,
                System.getProperty("user.name").equals("root") ? List.of("runuser", "-u", "nobody", "--") : List.of(),
                "PATH=" + programs + ":$PATH\n" + script);
    }

    @Override
    public void close() throws IOException {
        for (String address : addresses) {
            stop(address, "-m immediate");
        }
        FileSystemUtils.deleteRecursively(folder);
    }
}
