package io.github.dnsdiscovery.benchmarks;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.springframework.util.FileSystemUtils;

/**
 * Runs a program in namespaces of its own, where the system's resolver settings name the benchmark's name server. Every
 * process that the program starts ends with it, and its temporary files are deleted.
 */
public final class PrivateNetwork {
    private static final String NAME_SERVER = "127.0.0.53";
    private static final String RESOLV_CONF = "# benchmarks\nnameserver " + NAME_SERVER + "\n";

    private PrivateNetwork() {}

    /** Runs the program with the jars whose names match {@code jars}, and throws if it fails. */
    public static void run(String jars, Class<?> program, List<String> arguments, String... options) throws Exception {
        Path folder = Files.createTempDirectory("benchmark");
        // PostgreSQL runs as another user, and keeps its files here too.
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
        Files.writeString(folder.resolve("resolv.conf"), RESOLV_CONF);
        Files.writeString(folder.resolve("nsswitch.conf"), "hosts: files dns\n");
        List<String> command = new ArrayList<>(
                List.of("unshare", "--net", "--mount", "--ipc", "--pid", "--mount-proc", "--kill-child"));
        command.addAll(List.of("sh", "-ec", """
                ip link set lo up
                echo "127.0.0.1 localhost $(hostname)" >"$0/hosts"
                for file in resolv.conf nsswitch.conf hosts; do mount --bind "$0/$file" /etc/$file; done
                exec "$@"
                """, folder.toString()));
        List<String> allOptions = new ArrayList<>(List.of(options));
        allOptions.add("-Djava.io.tmpdir=" + folder);
        // A JVM names its file of counters after its process ID, which is 1 in every such namespace.
        allOptions.add("-XX:+PerfDisableSharedMem");
        for (String name : System.getProperties().stringPropertyNames()) {
            if (name.startsWith("benchmarks.")) {
                allOptions.add("-D" + name + "=" + System.getProperty(name));
            }
        }
        command.addAll(Fork.command(jars, allOptions, program, arguments));
        try {
            if (new ProcessBuilder(command).inheritIO().start().waitFor() != 0) {
                throw new IOException(program.getSimpleName() + " " + arguments
                        + " failed, as its output above shows. It needs root, and Debian's iproute2.");
            }
        } finally {
            FileSystemUtils.deleteRecursively(folder);
        }
    }

    /** Starts the name server. The program that {@link #run} has started calls this before it looks up any name. */
    public static void startNameServer() throws IOException {
        if (!Files.readString(Path.of("/etc/resolv.conf")).equals(RESOLV_CONF)) {
            throw new IllegalStateException("This program would query the machine's resolver: use benchmarks/run");
        }
        var unused = new Servers(new InetSocketAddress(NAME_SERVER, 53));
    }
}
