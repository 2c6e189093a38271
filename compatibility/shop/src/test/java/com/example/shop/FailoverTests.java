package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.beans.factory.annotation.Autowired;
import io.github.dnsdiscovery.spring.test.TestDns;
@SpringBootTest
@AutoConfigureTestDns
class FailoverTests {

@AutoClose
final LocalServers primary = new LocalServers("primary");

@AutoClose
final LocalServers standby = new LocalServers("standby");

@Autowired
TestDns dns;

@Autowired
Backends backends;

@Test
void theRestClientFailsOverToTheStandby() {
dns.pointByPriority("orders", "localhost:" + primary.httpPort(), "localhost:" + standby.httpPort());
assertThat(backends.orders()).isEqualTo("primary");

primary.close();

assertThat(backends.orders()).isEqualTo("standby");
}

@Test
void theDataSourceFollowsASwitchoverAndOutlastsADnsOutage() {
dns.point("db", "localhost", primary.databasePort());
assertThat(backends.database()).isEqualTo("primary");

dns.point("db", "localhost", standby.databasePort());
assertThat(backends.database()).isEqualTo("standby");

dns.beginOutage();
assertThat(backends.database()).isEqualTo("standby");
}
}
