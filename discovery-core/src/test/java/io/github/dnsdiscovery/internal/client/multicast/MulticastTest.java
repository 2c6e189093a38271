package io.github.dnsdiscovery.internal.client.multicast;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.DiscoveredService;
import io.github.dnsdiscovery.ServiceState;
import io.github.dnsdiscovery.internal.server.Request;
import io.github.dnsdiscovery.testing.Rig;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.xbill.DNS.Master;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;

/** The group is a loopback port here, where a responder answers one-shot queries as a real one does. */
class MulticastTest {

    @AutoClose
    final Rig rig = new Rig();

    final List<Record> records = new ArrayList<>();
    NetworkInterface loopback;

    @BeforeEach
    void respondOnLoopback() throws IOException {
        loopback = NetworkInterface.getByInetAddress(InetAddress.getByName("127.0.0.1"));
        rig.groups = List.of(rig.server.address());
        rig.dns = rig.dns.withMulticastInterfaces(List.of(loopback.getName()));
        rig.server.behave(this::respond);
    }

    /** Ignores questions that it has no record for, and sets the cache-flush bit on its answers. */
    private void respond(Request request) {
        for (Record record : records) {
            if (record.getName().equals(request.name()) && record.getType() == request.type()) {
                Message reply = request.newReply(Rcode.NOERROR);
                reply.addRecord(
                        Record.newRecord(
                                record.getName(),
                                record.getType(),
                                0x8001,
                                record.getTTL(),
                                record.rdataToWireCanonical()),
                        Section.ANSWER);
                request.reply(reply);
            }
        }
    }

    private void announce(String... lines) throws IOException {
        try (Master master = new Master(
                new ByteArrayInputStream(String.join("\n", lines).getBytes(UTF_8)),
                Name.fromString("_openstack._tcp.local."),
                10)) {
            for (Record record = master.nextRecord(); record != null; record = master.nextRecord()) {
                records.add(record);
            }
        }
    }

    private void announceTheGuidelinesExample() throws IOException {
        announce(
                "@ PTR baremetal",
                "baremetal SRV 0 0 80 baremetal",
                "baremetal TXT proto=http path=/baremetal",
                "baremetal A 192.168.42.17",
                "@ PTR baremetal-introspection",
                "baremetal-introspection SRV 0 0 5050 baremetal-introspection",
                "baremetal-introspection TXT proto=http",
                "baremetal-introspection A 192.168.42.17");
    }

    @Test
    void aBrowseListensForAShortWindowAndHearsEveryResponder() throws IOException {
        announceTheGuidelinesExample();
        assertThat(rig.uris("openstack://local"))
                .containsExactlyInAnyOrder("http://192.168.42.17/baremetal", "http://192.168.42.17:5050/");
        assertThat(rig.elapsed()).hasMillis(700);
    }

    @Test
    void aNamedInstanceReturnsAsSoonAsItIsComplete() throws IOException {
        announceTheGuidelinesExample();
        assertThat(rig.uris("openstack://LOCAL./baremetal")).containsExactly("http://192.168.42.17/baremetal");
        assertThat(rig.elapsed()).isZero();
    }

    /** A link is an interface and a group, and on loopback only the group can come and go. */
    @Test
    void aLinkThatComesLaterIsUsedWithinFiveSeconds() throws IOException {
        announceTheGuidelinesExample();
        rig.groups = List.of();
        DiscoveredService service = rig.watch("openstack://local/baremetal");
        rig.advanceSeconds(70);
        assertThat(service.endpoints()).isEmpty();
        rig.groups = List.of(rig.server.address());
        rig.advanceSeconds(5);
        assertThat(Rig.hosts(service)).containsExactly("192.168.42.17:80");
    }

    @Test
    void aLostQueryIsSentAgain() throws IOException {
        announceTheGuidelinesExample();
        rig.server.behave(request -> {
            if (!rig.elapsed().isZero()) {
                respond(request);
            }
        });
        assertThat(rig.hosts("openstack://local/baremetal")).hasSize(1);
    }

    @Test
    void aRoutableAddressComesFirstAndALinkLocalOneGetsItsZone() throws IOException {
        announce("image SRV 0 0 80 host.local.", "host.local. AAAA fe80::1");
        assertThat(rig.uris("openstack://local/image")).containsExactly("http://[fe80::1%" + loopback.getName() + "]/");
        announce("host.local. A 169.254.0.1", "host.local. AAAA 2001:db8::1");
        assertThat(rig.hosts("openstack://local/image")).containsExactly("[2001:db8::1]:80");
    }

    @Test
    void aTargetOutsideLocalKeepsItsName() throws IOException {
        announce("image SRV 0 0 443 os.example.com.", "image TXT \"\"");
        assertThat(rig.uris("openstack://local/image")).containsExactly("https://os.example.com/");
    }

    @Test
    void aGoodbyeIsNoAnswer() throws IOException {
        announce("image 0 SRV 0 0 443 os.example.com.");
        assertThat(rig.failure("openstack://local/image")).contains("no reply to multicast on " + loopback.getName());
    }

    @Test
    void anInstanceThatStaysSilentDoesNotHoldUpABrowseForTheWholeTimeout() throws IOException {
        announceTheGuidelinesExample();
        announce("@ PTR image");
        assertThat(rig.resolve("openstack://local").rejected()).hasSize(1);
        assertThat(rig.elapsed()).isLessThan(Duration.ofSeconds(3));
    }

    @Test
    void onlySendersOnTheLinkCount() throws IOException {
        assertThat(MulticastLink.isOnLink(InetAddress.getByName("127.0.0.9"), loopback))
                .isTrue();
        assertThat(MulticastLink.isOnLink(InetAddress.getByName("fe80::9"), loopback))
                .isTrue();
        assertThat(MulticastLink.isOnLink(InetAddress.getByName("198.51.100.1"), loopback))
                .isFalse();
    }

    @Test
    void anUnknownInterfaceNamesTheRealOnes() {
        rig.dns = rig.dns.withMulticastInterfaces(List.of("no-such"));
        assertThat(rig.failure("openstack://local")).contains("no-such", loopback.getName());
    }

    @Test
    void aTxtRecordOfNoBytesCompletesAnInstanceAndSurvivesASnapshot(@TempDir Path folder) throws IOException {
        rig.snapshots = folder;
        announce("image SRV 0 0 443 os.example.com.", "image TXT \\# 0");
        assertThat(rig.watch("openstack://local/image").endpoints()).hasSize(1);
        assertThat(rig.elapsed()).isZero();
        records.clear();
        rig.restart();
        assertThat(rig.watch("openstack://local/image").state()).isEqualTo(ServiceState.STALE);
    }
}
