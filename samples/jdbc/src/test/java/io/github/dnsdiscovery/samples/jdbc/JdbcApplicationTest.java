package io.github.dnsdiscovery.samples.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.dnsdiscovery.spring.test.AutoConfigureTestDns;
import io.github.dnsdiscovery.spring.test.TestDns;
import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

@SpringBootTest(properties = "sample.url=jdbc:h2:tcp://db.discovered/shop")
@AutoConfigureTestDns
class JdbcApplicationTest {

    @Test
    void thePoolMovesWhileATransactionFinishesWhereItBegan(@Autowired TestDns dns, @Autowired DataSource pool)
            throws SQLException {
        Databases databases = Databases.embedded();
        dns.point("db", databases.addresses().get(0));
        try (Connection open = pool.getConnection()) {
            open.setAutoCommit(false);
            JdbcTemplate transaction = new JdbcTemplate(new SingleConnectionDataSource(open, true));

            dns.point("db", databases.addresses().get(1));

            assertThat(new JdbcTemplate(pool).queryForObject(databases.whoAreYou(), String.class))
                    .isEqualTo("second");
            assertThat(transaction.queryForObject(databases.whoAreYou(), String.class))
                    .isEqualTo("first");
            open.commit();
        }
    }
}
