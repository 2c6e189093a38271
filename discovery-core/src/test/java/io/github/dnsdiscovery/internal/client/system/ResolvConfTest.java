package io.github.dnsdiscovery.internal.client.system;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.internal.dns.Addresses;
import io.github.dnsdiscovery.internal.dns.Names;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ResolvConfTest {
    private static ResolverConfig parse(String text) {
        return ResolvConf.parse(text, variable -> null, "app1.site.example.com");
    }

    private static List<String> servers(ResolverConfig config) {
        return config.servers().stream().map(Addresses::format).toList();
    }

    @Test
    void aLineThatMakesNoSenseIsSkipped() {
        assertThat(
                        servers(
                                parse(
                                        "nameserver \r\nnameserver dns.invalid\nnameserver fe80::53%absent0\nsortlist x\n#nameserver 192.0.2.9\n"
                                                + "nameserver\t192.0.2.1 # office\r\nnameserver 2001:db8::53\nnameserver 192.0.2.3\nnameserver 192.0.2.4")))
                .containsExactly("192.0.2.1:53", "[2001:db8::53]:53", "192.0.2.3:53");
    }

    @Test
    void anEmptyFileMeansTheLocalServerAndTheHostsOwnDomain() {
        assertThat(servers(parse(""))).containsExactly("127.0.0.1:53");
        assertThat(parse("").searchPath()).isEqualTo(new SearchPath(List.of(Names.parse("site.example.com")), 1));
        assertThat(parse("search .").searchPath().domains()).isEmpty();
    }

    @Test
    void theLastSearchListWinsAndOptionsAddUp() {
        ResolverConfig config = parse(
                "domain one.test\nsearch two.test a..b three.test. ; old.test\noptions ndots:99 rotate\noptions use-vc ndots:x");
        assertThat(config.searchPath())
                .isEqualTo(new SearchPath(List.of(Names.parse("two.test"), Names.parse("three.test")), 15));
        assertThat(config.tcpOnly()).isTrue();
    }

    @Test
    void theEnvironmentOverridesTheFile() {
        ResolverConfig config = ResolvConf.parse(
                "search one.test\noptions ndots:5",
                Map.of("LOCALDOMAIN", "two.test", "RES_OPTIONS", "ndots:2")::get,
                "");
        assertThat(config.searchPath()).isEqualTo(new SearchPath(List.of(Names.parse("two.test")), 2));
    }
}
