package io.github.dnsdiscovery.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.dockerjava.api.model.ExposedPort;
import com.github.dockerjava.api.model.PortBinding;
import com.github.dockerjava.api.model.Ports;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.testcontainers.containers.GenericContainer;
import org.testcontainers.containers.wait.strategy.Wait;
import org.testcontainers.images.builder.Transferable;

/** NSD serving example.com on one port, UDP and TCP. It needs nothing in its image but /usr/sbin/nsd. */
final class NsdContainer extends GenericContainer<NsdContainer> {

    private final int port = FreePorts.next();
    private int serial;

    NsdContainer(String... records) {
        super(Images.named("nsd"));
        withCopyToContainer(Transferable.of("""
                server:
                  ip-address: 0.0.0.0
                  username: ""
                  database: ""
                  pidfile: ""
                  xfrdfile: ""
                  xfrdir: "/"
                  zonesdir: "/"
                  zonelistfile: "/zone.list"
                  rrl-ratelimit: 0
                remote-control:
                  control-enable: no
                zone:
                  name: example.com
                  zonefile: example.com.zone
                """), "/nsd.conf");
        withCopyToContainer(zone(records), "/example.com.zone");
        // Testcontainers maps only TCP, and a name server needs both protocols on one port.
        withCreateContainerCmdModifier(create -> create.withEntrypoint("/usr/sbin/nsd", "-d", "-c", "/nsd.conf")
                .withExposedPorts(ExposedPort.udp(53), ExposedPort.tcp(53))
                .getHostConfig()
                .withPortBindings(
                        new PortBinding(Ports.Binding.bindIpAndPort("127.0.0.1", port), ExposedPort.udp(53)),
                        new PortBinding(Ports.Binding.bindIpAndPort("127.0.0.1", port), ExposedPort.tcp(53))));
        waitingFor(Wait.forLogMessage(".*nsd started.*", 1));
    }

    String hostAndPort() {
        return "127.0.0.1:" + port;
    }

    void publish(String... records) {
        copyFileToContainer(zone(records), "/example.com.zone");
        getDockerClient().killContainerCmd(getContainerId()).withSignal("HUP").exec();
    }

    private Transferable zone(String... records) {
        int version = ++serial;
        byte[] text = ("$ORIGIN example.com.\n$TTL 1\n@ SOA ns admin " + version + " 1 1 1 1\n@ NS ns\n"
                        + String.join("\n", records) + "\n")
                .getBytes(UTF_8);
        return new Transferable() {
            @Override
            public long getSize() {
                return text.length;
            }

            /** NSD reloads only a file whose time has changed, and two edits can fall in one second. */
            @Override
            public void transferTo(TarArchiveOutputStream archive, String destination) {
                TarArchiveEntry entry = new TarArchiveEntry(destination);
                entry.setSize(text.length);
                entry.setModTime(60_000L * version);
                try {
                    archive.putArchiveEntry(entry);
                    archive.write(text);
                    archive.closeArchiveEntry();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        };
    }
}
