package io.github.dnsdiscovery.spring.test.examples;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import org.h2.tools.Server;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.jdbc.AutoConfigureTestDatabase;
import org.springframework.boot.test.autoconfigure.jdbc.JdbcTest;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

@JdbcTest
@AutoConfigureTestDatabase(replace = AutoConfigureTestDatabase.Replace.NONE)
@AutoConfigureTestDns
class DatabaseSliceTests {

    static final Server database = Databases.start("slice");

    @DynamicPropertySource
    static void endpoints(DynamicPropertyRegistry registry) {
        registry.add("discovery.test.endpoints.db", () -> "localhost:" + database.getPort());
    }

    @Test
    void usesTheService(@Autowired JdbcClient jdbc) {
        assertThat(jdbc.sql("select database()").query().singleValue()).isEqualTo("SLICE");
    }
}
