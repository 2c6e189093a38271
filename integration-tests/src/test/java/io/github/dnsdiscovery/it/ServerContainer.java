package io.github.dnsdiscovery.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.dockerjava.api.command.InspectContainerResponse;
import java.io.IOException;
import java.util.Map;
import org.testcontainers.containers.GenericContainer;

/**
 * A container in which a test starts servers itself. It shares the host's network, so that several can have one port on
 * loopback addresses of their own, as machines would.
 */
class ServerContainer extends GenericContainer<ServerContainer> {

    ServerContainer(String image) {
        super(Images.named(image));
        withNetworkMode("host");
        withTmpFs(Map.of("/work", "rw,mode=1777"));
        withCreateContainerCmdModifier(
                create -> create.withEntrypoint("/bin/sleep", "3600").withCmd().withUser("nobody"));
    }

    /** Gives {@code server.crt} and {@code server.key}, and both in {@code server.pem}. */
    @Override
    protected void containerIsStarted(InspectContainerResponse container) {
        sh("umask 077; echo '%s' >server.crt; echo '%s' >server.key; cat server.crt server.key >server.pem"
                .formatted(Certificate.SERVERS.certificatePem(), Certificate.SERVERS.keyPem()));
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

    /** For a server that does not say when it is ready. A failure shows the last try, and how the servers' logs end. */
    void awaitSuccess(String command) {
        sh("""
            tries=0
            until said=$({ %s; } 2>&1); do
              [ $((tries += 1)) -lt 600 ] || { echo "$said"; tail -n 15 *.log; exit 1; }
              sleep 0.05
            done
            """.formatted(command));
    }
}
