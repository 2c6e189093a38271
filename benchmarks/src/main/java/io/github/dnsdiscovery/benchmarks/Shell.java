package io.github.dnsdiscovery.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Runs the scripts that start and break servers. */
public final class Shell {
    private Shell() {}

    /** {@code launcher} goes before the shell on the command line. */
    public static void run(Path folder, List<String> launcher, String script) throws IOException {
        Process process = new ProcessBuilder(Stream.concat(launcher.stream(), Stream.of("sh", "-ec", script))
                        .toList())
                .directory(folder.toFile())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException("Failed: " + script);
        }
    }
}
