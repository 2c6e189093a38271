package io.github.dnsdiscovery.internal.watch;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.Lease;
import io.github.dnsdiscovery.internal.dns.QueryLogEntry;
import io.github.dnsdiscovery.internal.spi.ServiceDiagnostics;
import io.github.dnsdiscovery.testing.Rig;
import java.net.ConnectException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.ExtendedErrorCodeOption;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

class ExplanationTest {
    @AutoClose
    final Rig rig = new Rig();

    private WatchedService watch(String uri) {
        return rig.watch(uri);
    }

    @Test
    void theLatestLookupsExchangesShowSearchDomainsAliasesAndTtls() {
        rig.server.publish("db 7 CNAME one", "one 9 A 192.0.2.1");
        rig.dns = rig.dns
                .withSearch(List.of("nowhere.example.com", "example.com"))
                .withAddressTypes(List.of("ipv4"));
        assertThat(watch("dns://db:1").queryLog())
                .map(QueryLogEntry::toString)
                .anyMatch(line -> line.matches("A db.nowhere.example.com at 127.0.0.1:\\d+ over UDP: NXDOMAIN.*"))
                .anyMatch(line ->
                        line.endsWith("[db.example.com. 7 CNAME one.example.com., one.example.com. 9 A 192.0.2.1]"));
    }

    @Test
    void theyIncludeTheTargetsAddressesOnceAClientUsesThem() {
        rig.server.publish("_db._tcp SRV 0 0 1 gone");
        WatchedService service = watch("srv://_db._tcp.example.com.");
        assertThat(service.queryLog()).hasSize(1);
        rig.await(service.router().routes());
        assertThat(service.queryLog())
                .map(QueryLogEntry::toString)
                .anyMatch(line -> line.matches("A gone.example.com .*NXDOMAIN.*"));
    }

    @Test
    void theHistoryHasTheLastTwentyChangesEjectionsAndCauses() {
        rig.server.publish("db A 192.0.2.0");
        WatchedService service = watch("dns://db.example.com.:1");
        for (int last = 1; last <= 25; last++) {
            rig.server.publish("db A 192.0.2." + last);
            rig.refresh(service);
        }
        for (int rcode : List.of(Rcode.SERVFAIL, Rcode.SERVFAIL, Rcode.REFUSED)) {
            rig.server.behave(request -> request.reply(request.newReply(rcode)));
            rig.refresh(service);
        }
        service.eject(service.select(), new ConnectException());
        assertThat(service.diagnostics().history())
                .hasSize(20)
                .map(ServiceDiagnostics.Event::description)
                .elements(16, 17, 18, 19)
                .satisfiesExactly(
                        event -> assertThat(event).isEqualTo("added 192.0.2.25:1; removed 192.0.2.24:1"),
                        event -> assertThat(event).contains("STALE", "SERVFAIL"),
                        event -> assertThat(event).contains("STALE", "REFUSED"),
                        event -> assertThat(event).contains("ejected", "192.0.2.25:1", "connection refused"));
    }

    @Test
    void eachAddressShowsItsOpenConnections() {
        rig.server.publish("_db._tcp SRV 0 0 1 one", "one A 192.0.2.1");
        WatchedService service = watch("srv://_db._tcp.example.com.");
        Lease lease = rig.await(service.router().first()).lease(() -> {}, () -> {});
        assertThat(service.diagnostics().connections()).isEqualTo(Map.of("one.example.com:1", Map.of("192.0.2.1", 1L)));
        lease.close();
        assertThat(service.diagnostics().connections()).isEqualTo(Map.of("one.example.com:1", Map.of("192.0.2.1", 0L)));
    }

    @Test
    void anErrorHoldsTheDecidingFact() {
        rig.server.publish("db CNAME deleted");
        assertThat(rig.failure("dns://db.example.com.:1")).contains("at its alias deleted.example.com.");
        assertThat(rig.failure("xmpp://example.com?methods=websocket")).contains("hostMeta=true");
        rig.server.behave(request -> {
            Message reply = request.newReply(Rcode.SERVFAIL);
            reply.removeAllRecords(Section.ADDITIONAL);
            reply.addRecord(
                    new OPTRecord(1232, 0, 0, 0, new ExtendedErrorCodeOption(7, "old\nkey")), Section.ADDITIONAL);
            request.reply(reply);
        });
        assertThat(rig.failure("dns://db.example.com.:1"))
                .contains("extended error 7 SIGNATURE_EXPIRED: old")
                .doesNotContain("\n");
    }
}
