package io.github.dnsdiscovery.spring.test.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import io.github.dnsdiscovery.spring.test.TestDns;
import org.h2.tools.Server;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.jdbc.core.simple.JdbcClient;

@SpringBootTest
@AutoConfigureTestDns
class DatabaseFailoverTests {

    static final Server first = Databases.start("first");
    static final Server second = Databases.start("second");

    @Test
    void thePoolFollowsASwitchover(@Autowired TestDns dns, @Autowired JdbcClient jdbc) {
        dns.point("db", "localhost", first.getPort());
        assertThat(jdbc.sql("select database()").query().singleValue()).isEqualTo("FIRST");

        dns.point("db", "localhost", second.getPort());
        assertThat(jdbc.sql("select database()").query().singleValue()).isEqualTo("SECOND");
    }

    @Test
    void noSwitchoverLeavesAConnectionBehindWhileThePoolFills(@Autowired TestDns dns, @Autowired JdbcClient jdbc) {
        for (int i = 0; i < 50; i++) {
            thePoolFollowsASwitchover(dns, jdbc);
        }
    }
}
