package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import org.springframework.context.annotation.Bean;
import org.junit.jupiter.api.Test;
import org.springframework.test.context.DynamicPropertyRegistrar;
import org.springframework.boot.test.context.TestConfiguration;
import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.beans.factory.annotation.Autowired;
/** The registrar's property must arrive before the application's beans are created, on each version of Spring. */
@SpringBootTest
@AutoConfigureTestDns
class ServerBeanTests {

record DatabaseAtStartUp(String name) {}

@TestConfiguration(proxyBeanMethods = false)
static class Servers {

@Bean
DatabaseAtStartUp databaseAtStartUp(Backends backends) {
return new DatabaseAtStartUp(backends.database());
}

@Bean
LocalServers servers() {
return new LocalServers("bean");
}

@Bean
DynamicPropertyRegistrar endpoints(LocalServers servers) {
return registry -> registry.add("discovery.test.endpoints.db", () -> "localhost:" + servers.databasePort());
}
}

@Test
void aBeanReachesTheDatabaseWhileTheContextStarts(@Autowired DatabaseAtStartUp database) {
assertThat(database.name()).isEqualTo("bean");
}
}
