package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.command.InspectContainerResponse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.testcontainers.containers.GenericContainer;

/**
 * Debian's PostgreSQL, MariaDB and Redis in one container, with a throwaway CA. It shares the host's network, so that
 * two servers can have one port on two loopback addresses, as two machines would.
 */
final class Databases extends GenericContainer<Databases> {
    static final String FIRST = "127.0.1.1";
    static final String SECOND = "127.0.1.2";

    Databases() {
        super(Images.named("databases"));
        withNetworkMode("host");
        withTmpFs(Map.of("/work", "rw,mode=1777"));
        withCreateContainerCmdModifier(
                create -> create.withEntrypoint("/bin/sleep", "3600").withUser("nobody"));
    }

    /** Gives {@code writer.crt} and {@code writer.key}, for writer.example.com. */
    @Override
    protected void containerIsStarted(InspectContainerResponse container) {
        sh("""
            new="openssl req -x509 -newkey rsa:2048 -nodes -days 2"
            $new -keyout ca.key -out ca.crt -subj /CN=test-ca
            $new -keyout writer.key -out writer.crt -subj /CN=writer.example.com -CA ca.crt -CAkey ca.key \\
              -addext subjectAltName=DNS:writer.example.com -addext basicConstraints=CA:false
            """);
    }

    Path saveAuthority(Path folder) throws IOException {
        return Files.writeString(folder.resolve("ca.crt"), sh("cat ca.crt"));
    }

    /** Runs a script in a folder that it may write to, and returns its output. */
    String sh(String script) {
        try {
            ExecResult result = execInContainer(
                    "/bin/sh",
                    "-ec",
                    "cd /work; export TMPDIR=/work PATH=$(echo /usr/lib/postgresql/*/bin):/usr/sbin:/usr/bin:/bin\n"
                            + script);
            assertThat(result.getExitCode())
                    .as(script + result.getStdout() + result.getStderr())
                    .isZero();
            return result.getStdout().strip();
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** For a server that does not say when it is ready. */
    void awaitSuccess(String command) {
        sh("tries=0; until " + command + "; do [ $((tries += 1)) -lt 600 ]; sleep 0.05; done");
    }
}
